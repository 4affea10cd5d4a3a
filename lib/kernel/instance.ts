/** The exports that every kernel module has. */
interface HeapExports {
  allocate(bytes: number): number;
  release(pointer: number): void;
}

/** One running copy of a kernel module, with its own memory. */
export class KernelInstance<Exports extends HeapExports> {
  readonly exports: Exports;
  readonly #memory: WebAssembly.Memory;
  #bytes: Uint8Array;
  #view: DataView;

  constructor(module: WebAssembly.Module, imports: WebAssembly.Imports = {}) {
    const { exports } = new WebAssembly.Instance(module, { ...imports, env: { abort } });
    this.exports = exports as unknown as Exports;
    this.#memory = exports.memory as WebAssembly.Memory;
    this.#bytes = new Uint8Array(this.#memory.buffer);
    this.#view = new DataView(this.#memory.buffer);
  }

  /** All of the memory. Any call that allocates can detach it, so fetch it again afterwards. */
  get bytes(): Uint8Array {
    if (this.#bytes.length === 0) this.#attach();
    return this.#bytes;
  }

  /** The same memory as `bytes`, with the same lifetime. */
  get view(): DataView {
    if (this.#bytes.length === 0) this.#attach();
    return this.#view;
  }

  /** A window on the memory, not a copy. */
  span(pointer: number, length: number): Uint8Array {
    return this.bytes.subarray(pointer, pointer + length);
  }

  /** Copies `bytes` into a new allocation, which the caller releases. */
  copyIn(bytes: Uint8Array): number {
    const pointer = this.exports.allocate(bytes.length);
    this.bytes.set(bytes, pointer);
    return pointer;
  }

  #attach(): void {
    this.#bytes = new Uint8Array(this.#memory.buffer);
    this.#view = new DataView(this.#memory.buffer);
  }
}

function abort(): never {
  throw new RangeError('The kernel ran out of memory.');
}

/** Returns a function that gives the module, which is compiled once, on first use. */
export function lazyModule(base64: string): () => WebAssembly.Module {
  let module: WebAssembly.Module | undefined;
  return () => {
    module ??= new WebAssembly.Module(decodeBase64(base64));
    return module;
  };
}

export function kernelFactory<Exports extends HeapExports>(base64: string): () => KernelInstance<Exports> {
  const module = lazyModule(base64);
  return () => new KernelInstance<Exports>(module());
}

/** `Buffer` is quicker, but is not there in a browser. */
function decodeBase64(base64: string): Uint8Array<ArrayBuffer> {
  if (typeof Buffer === 'function') return Buffer.from(base64, 'base64');
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}
