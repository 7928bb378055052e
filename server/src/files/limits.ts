/** No program that a person wrote is near this size, and the memory that checking takes grows with it. */
export const MAX_FILE_BYTES = 8 * 1024 * 1024;

export const TOO_LARGE = "The file is larger than 8 MB, which is the most that Obligo reads. Split the program.";

/** For one file. Nobody reads more, and an editor is sent them all again at each key. */
export const MAX_DIAGNOSTICS = 1_000;
