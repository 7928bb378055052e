/** Each is loaded when it is needed. */
export const TASKS = {
  check: async (): Promise<typeof import("./check").checkFile> => (await import("./check")).checkFile,
  decide: async (): Promise<typeof import("./decide").decideFile> => (await import("./decide")).decideFile,
  explore: async (): Promise<typeof import("./explore").exploreFile> => (await import("./explore")).exploreFile,
  fix: async (): Promise<typeof import("./fix").fixFile> => (await import("./fix")).fixFile,
  fmt: async (): Promise<typeof import("./fmt").formatFile> => (await import("./fmt")).formatFile,
} as const;

export type TaskName = keyof typeof TASKS;

export type TaskOf<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;
