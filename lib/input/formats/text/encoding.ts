import { isUtf8 } from 'node:buffer';
import { DataError, quote, UsageError } from '../../../common/errors.js';
import { CellEncoding } from '../../../kernel/abi/scan.js';
import type { ByteReader, Location } from '../../../storage/storage.js';

const PIECE_BYTES = 1 << 16;
/** Enough to see two characters of UTF-16. */
export const ENCODING_SIGNATURE_BYTES = 4;

/**
 * What no Western European word holds, read as Windows-1252, and other code pages soon show. None of it is valid UTF-8.
 */
const OTHER_CODE_PAGE = new RegExp(
  [
    // A symbol or a capital inside a word: Polish `Wroc³aw`, the Mac's `MŸnchen`, DOS's `St„dte`.
    String.raw`[A-Za-z][\x81-\x84\x86-\x8f\x9f\xa3\xa5\xaf\xb3\xb9\xbc\xbe\xbf][a-z]{2}`,
    // Czech: `Dvoøák`, `Jiøí`, `mìsto`, `Dvùr`.
    String.raw`\xf8[\xe1\xed]|[b-df-hj-np-tv-z][\xec\xf9][a-z]`,
  ].join('|'),
);

/** How a file's bytes become UTF-8: cell by cell in the kernel, or first as a whole `from` another encoding. */
export interface TextEncoding {
  cells: CellEncoding;
  from?: string;
}

/** A byte-order mark outranks the job's `label`, so that one odd file among many is still read rightly. */
export function chooseEncoding(start: Buffer, label: string | undefined, location: Location): TextEncoding {
  const hex = start.toString('hex');
  if (/^(fffe0000|0000feff)/.test(hex)) throw new DataError(`${location} is in UTF-32. Save it as UTF-8.`);
  if (hex.startsWith('fffe')) return wholeFrom('utf-16le');
  if (hex.startsWith('feff')) return wholeFrom('utf-16be');
  if (label !== undefined) return labelledEncoding(hex.startsWith('efbbbf') ? 'utf-8' : label);
  if (/^((?!00)..00){2}/.test(hex)) return wholeFrom('utf-16le');
  if (/^(00(?!00)..){2}/.test(hex)) return wholeFrom('utf-16be');
  return { cells: CellEncoding.Utf8OrWindows1252 };
}

/** Gives up the guess of Windows-1252 if `start`, with a character for each byte, speaks against it. */
export function checkGuess(encoding: CellEncoding, start: string): CellEncoding {
  const isGuess = encoding === CellEncoding.Utf8OrWindows1252;
  return isGuess && !isAsciiText(start) && OTHER_CODE_PAGE.test(start) ? CellEncoding.Utf8 : encoding;
}

/** Many times quicker than a pattern. */
export function isAsciiText(text: string): boolean {
  return Buffer.byteLength(text) === text.length;
}

function wholeFrom(from: string): TextEncoding {
  return { cells: CellEncoding.Utf8, from };
}

function labelledEncoding(label: string): TextEncoding {
  let name: string;
  try {
    name = new TextDecoder(label).encoding;
  } catch {
    throw new UsageError(
      `input.encoding: ${quote(label)} is not known. Give a label such as "utf-8", "windows-1251" or "shift_jis".`,
    );
  }
  if (name === 'utf-8') return { cells: CellEncoding.Utf8 };
  return name === 'windows-1252' ? { cells: CellEncoding.Windows1252 } : wholeFrom(name);
}

/** Text for names and messages, by much the same rule as the kernel applies to cells. */
export function decodeText(bytes: Uint8Array, encoding: CellEncoding): string {
  if (encoding !== CellEncoding.Windows1252 && isUtf8(bytes)) return Buffer.from(bytes).toString();
  // Without `stream`, some releases of Node decode this code page as Latin-1.
  return new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

/** Reads text in the encoding `from` as UTF-8. */
export function transcode(source: ByteReader, from: string, location: Location): ByteReader {
  const decoder = new TextDecoder(from, { fatal: true });
  const stored = new Uint8Array(PIECE_BYTES);
  let pending = Buffer.alloc(0);
  let offset = 0;
  let ended = false;

  function decode(count: number): string {
    try {
      return decoder.decode(stored.subarray(0, count), { stream: count > 0 });
    } catch {
      const place = count > 0 ? `between bytes ${offset} and ${offset + count}` : 'at its end';
      throw new DataError(
        `${location} is not valid ${from} ${place}. If it is in another encoding, set input.encoding.`,
      );
    }
  }

  return {
    async read(into) {
      while (pending.length === 0 && !ended) {
        const count = await source.read(stored);
        pending = Buffer.from(decode(count));
        offset += count;
        ended = count === 0;
      }
      const count = pending.copy(into);
      pending = pending.subarray(count);
      return count;
    },
    close: () => source.close(),
  };
}
