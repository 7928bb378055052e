import type { Thread } from "../machine/machine";
import type { Store } from "../machine/memory";
import { ABSENT, VectorTable } from "../machine/vectors";
import type { Stride, Strider } from "../reduce/strides";
import type { Choices } from "./choices";

/** About 20 MB. A breadth-first search meets a stride again soon or not at all, so a full cache starts afresh. */
const MAX_ENTRIES = 2 ** 17;

/** Most states differ from their neighbours only in other threads, so the same stride comes up again and again. */
export class StrideCache {
  private keys = new VectorTable();
  private strides: Stride[] = [];
  private readonly key = [0, 0, 0, 0];

  constructor(private readonly strider: Strider) {}

  /** `reads` and `writes` are the footprint of the other threads. */
  stride(thread: Thread, store: Store, reads: number, writes: number, choices: Choices): Stride {
    const { key } = this;
    key[0] = thread;
    key[1] = store;
    key[2] = reads;
    key[3] = writes;
    const entry = this.keys.find(key, key.length);
    const known = entry === ABSENT ? undefined : this.strides[entry];
    if (known) return known;
    const stride = this.strider.stride(thread, store, { reads, writes }, choices.choose);
    if (choices.wereMade) return stride;
    if (this.strides.length === MAX_ENTRIES) [this.keys, this.strides] = [new VectorTable(), []];
    this.strides[this.keys.intern(key, key.length)] = stride;
    return stride;
  }
}
