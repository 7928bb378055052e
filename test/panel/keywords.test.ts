import { expect, test } from "vitest";
import { KEYWORDS as COLOURED } from "../../client/panel/page/keywords";
import { FUTURE_KEYWORDS, KEYWORDS } from "../../server/src/syntax/vocabulary";

test("the page colours the keywords of the language, and no other words", () => {
  expect(new Set([...COLOURED, ...FUTURE_KEYWORDS])).toEqual(KEYWORDS);
});
