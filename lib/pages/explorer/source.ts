import type { Invocation } from '../../common/command-line.js';
import type { QuestionEvent } from '../../drivers/remote/questions/event.js';
import { answerEvent } from '../../drivers/remote/questions/service.js';
import type { Dataset, WeekStart } from '../../job/schema.js';
import type { Answer } from '../../query/answer/answer.js';
import { localQueryContext } from '../../query/context.js';
import type { Storage } from '../../storage/storage.js';

/** What is explored. It is plain data, since it is sent to threads. */
export interface Subject {
  dataset: Dataset;
  remote: boolean;
  /** What every command that is shown has in common. It names a week's start only if that is not the job's own. */
  invocation: Invocation & { weekStart?: WeekStart };
}

/** Where one request gets its answers. */
export interface Source extends Subject {
  storage: Storage;
  ask(event: QuestionEvent): Promise<Answer>;
}

/** `checkWanted` throws once the request is cancelled, which ends its work at the next read or call. */
export function sourceOf(subject: Subject, shared: Storage, checkWanted: () => void): Source {
  const storage: Storage = {
    ...shared,
    async read(location, options) {
      checkWanted();
      return shared.read(location, options);
    },
  };
  async function ask(event: QuestionEvent): Promise<Answer> {
    checkWanted();
    if (!subject.remote) return answerEvent(localQueryContext(subject.dataset, storage), event);
    return (await import('../../drivers/remote/questions/ask.js')).askRemote(subject.dataset, event);
  }
  return { ...subject, storage, ask };
}
