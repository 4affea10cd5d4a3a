/** A cursor over Thrift's compact protocol, which builds nothing for the fields that it skips. */

enum Type {
  Stop = 0,
  True = 1,
  False = 2,
  Byte = 3,
  I16 = 4,
  I32 = 5,
  I64 = 6,
  Double = 7,
  Binary = 8,
  List = 9,
  Set = 10,
  Struct = 12,
}

export const END_OF_STRUCT = 0;
/** The whole of a list with no structs in it. */
export const NO_STRUCTS = Uint8Array.of(Type.Struct);

const LONG_LIST = 15;
const DOUBLE_BYTES = 8;

const cutShort = (): Error => new Error('it ends inside a field');

export class ThriftCursor {
  /** Of the value at hand. */
  #type: Type = Type.Struct;

  constructor(
    private readonly bytes: Uint8Array,
    public offset: number,
  ) {}

  /** Moves to the value of a struct's next field, and returns its id. `last` is the id before it, or END_OF_STRUCT. */
  nextField(last: number): number {
    const header = this.#byte();
    this.#type = header & 15;
    if (this.#type === Type.Stop) return END_OF_STRUCT;
    const id = header >> 4 === 0 ? this.#zigzag() : last + (header >> 4);
    if (id === END_OF_STRUCT) throw new Error('a field has no id');
    return id;
  }

  /** As `nextField`, for the value at hand, which must be a struct. */
  firstField(): number {
    this.#expect(this.#type === Type.Struct);
    return this.nextField(END_OF_STRUCT);
  }

  /** Exact up to 2^53. */
  integer(): number {
    this.#expect(this.#type >= Type.I16 && this.#type <= Type.I64);
    return this.#zigzag();
  }

  binary(): Uint8Array {
    this.#expect(this.#type === Type.Binary);
    const length = this.#varint();
    this.#pass(length);
    return this.bytes.subarray(this.offset - length, this.offset);
  }

  list<Item>(read: (cursor: ThriftCursor) => Item): Item[] {
    this.#expect(this.#type === Type.List);
    const items: Item[] = [];
    for (let left = this.#listSize(), type = this.#type; left > 0; left--) {
      this.#type = type;
      items.push(read(this));
    }
    return items;
  }

  skip(): void {
    switch (this.#type) {
      case Type.True:
      case Type.False:
        return;
      case Type.Byte:
        this.#byte();
        return;
      case Type.Double:
        this.#pass(DOUBLE_BYTES);
        return;
      case Type.Binary:
        this.#pass(this.#varint());
        return;
      case Type.List:
      case Type.Set:
        this.#skipItems();
        return;
      case Type.Struct:
        while (this.nextField(END_OF_STRUCT) !== END_OF_STRUCT) this.skip();
        return;
      default:
        this.integer();
    }
  }

  #skipItems(): void {
    for (let left = this.#listSize(), type = this.#type; left > 0; left--) {
      // A boolean field is all in its header, but an item takes a byte.
      this.#type = type === Type.True || type === Type.False ? Type.Byte : type;
      this.skip();
    }
  }

  /** The type at hand becomes that of the items. */
  #listSize(): number {
    const header = this.#byte();
    this.#type = header & 15;
    return header >> 4 === LONG_LIST ? this.#varint() : header >> 4;
  }

  #expect(isRightType: boolean): void {
    if (!isRightType) throw new Error('a field is of the wrong type');
  }

  #pass(length: number): void {
    if (!(this.offset + length <= this.bytes.length)) throw cutShort();
    this.offset += length;
  }

  #byte(): number {
    if (this.offset >= this.bytes.length) throw cutShort();
    return this.bytes[this.offset++] as number;
  }

  #varint(): number {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.#byte();
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
  }

  #zigzag(): number {
    const value = this.#varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }
}
