// What each kind prepares from a row's cell.
import { AMOUNT_BYTES } from '../../abi/cells';
import { SketchKind } from '../../abi/sketches';
import { isAdditive } from './additive';
import { TOKEN_BYTES } from './parts/sort';
import { kindOf, seedOf } from './parts/spec';

/** How much of what is prepared for a row the log must keep. */
export function preparedBytesOf(spec: usize): usize {
  switch (kindOf(spec)) {
    case SketchKind.Theta:
    case SketchKind.Hll:
    case SketchKind.PgHll:
      return TOKEN_BYTES;
    case SketchKind.Count:
      return 0;
  }
  return AMOUNT_BYTES;
}

/** Whether two metrics with one column and one feed prepare the same, so that one can read for both. */
export function prepareAlike(spec: usize, other: usize): bool {
  switch (kindOf(spec)) {
    case SketchKind.Theta:
    case SketchKind.Hll:
    case SketchKind.PgHll:
      return kindOf(spec) === kindOf(other) && seedOf(spec) === seedOf(other);
    case SketchKind.Sum:
    case SketchKind.Min:
    case SketchKind.Max:
      return isAdditive(kindOf(other));
  }
  return false;
}
