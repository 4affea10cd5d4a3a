/** The package's decoder of single blocks, which has no types of its own. */
declare module 'unbzip2-stream/lib/bzip2.js' {
  /** Returns the next `count` bits; null moves to the next whole byte. */
  type ReadBits = (count: number | null) => number;

  const bzip2: {
    /** Returns the block size, in hundreds of thousands of bytes. */
    header(bits: ReadBits): number;
    /** Returns the stream's checksum so far, or null once the stream has ended and its checksum is verified. */
    decompress(
      bits: ReadBits,
      write: (byte: number) => void,
      work: Int32Array,
      size: number,
      checksum: number,
    ): number | null;
  };
  export default bzip2;
}
