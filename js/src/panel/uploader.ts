/** Sends large files in pieces. Each piece waits for Python's answer to the one before. */

import { uniqueId } from "../lib/dom";
import type { Host } from "../lib/model";

const PIECE_BYTES = 4 * 2 ** 20;

interface Answer {
  piece?: string;
  error?: string;
}

export class Uploader {
  /** The file that Python holds whole in each slot. */
  private readonly held = new Map<string, { file: File; id: string }>();
  private readonly waiting = new Map<string, (answer: Answer) => void>();
  private run = 0;

  constructor(private readonly host: Host<object>) {
    host.listen("msg:custom", (answer: Answer) => {
      this.waiting.get(answer.piece ?? "")?.(answer);
      this.waiting.delete(answer.piece ?? "");
    });
    host.signal.addEventListener("abort", () => this.stop());
  }

  /** End the upload in progress, after its present piece. */
  stop(): void {
    this.run += 1;
  }

  /** Send these files again, if they are asked for. */
  forget(): void {
    this.held.clear();
  }

  /** The id of each slot's file, once Python has them all. Null if the upload was stopped. */
  async send(
    files: Map<string, File>,
    progress: (name: string, done: number, total: number) => void,
  ): Promise<Record<string, string> | null> {
    const run = ++this.run;
    for (const [slot, { file }] of this.held) if (files.get(slot) !== file) this.held.delete(slot);
    for (const [slot, file] of files) {
      if (this.held.has(slot)) continue;
      const [id, { name, size }] = [uniqueId(), file];
      for (let offset = 0; offset < Math.max(size, 1); offset += PIECE_BYTES) {
        progress(name, offset, size);
        const piece = await file.slice(offset, offset + PIECE_BYTES).arrayBuffer();
        if (run !== this.run) return null;
        const answer = await new Promise<Answer>((resolve) => {
          this.waiting.set(id, resolve);
          this.host.send("piece", { slot, id, name, size, offset }, size ? [piece] : []);
        });
        if (run !== this.run) return null;
        if (answer.error) throw new Error(answer.error);
      }
      this.held.set(slot, { file, id });
    }
    return Object.fromEntries([...this.held].map(([slot, { id }]) => [slot, id]));
  }
}
