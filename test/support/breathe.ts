import { beforeEach } from "vitest";

/** The runner fails a worker that it has not heard from for a minute, and work on promises alone never lets it in. */
export const letTheRunnerIn = () => new Promise((resolve) => setImmediate(resolve));

beforeEach(letTheRunnerIn);
