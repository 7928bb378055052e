// Users' text in a typewriter font, in ASCII alone, so that pdfLaTeX takes it with no package for fonts.

/** A word that is longer may be broken across lines. */
const LONGEST_UNBROKEN = 24;

const ACCENTS: Readonly<Record<string, string>> = {
  "\u0300": "`",
  "\u0301": "'",
  "\u0302": "^",
  "\u0303": "~",
  "\u0304": "=",
  "\u0306": "u",
  "\u0308": '"',
  "\u030a": "r",
  "\u030c": "v",
  "\u0327": "c",
};

const LIGATURES: Readonly<Record<string, string>> = { ß: "ss", æ: "ae", Æ: "AE", œ: "oe", Œ: "OE", ø: "o", Ø: "O" };

/** Those that TeX has a name for: the others look like Latin letters, and must not be taken for them. */
const GREEK_LETTERS = "αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ";
const GREEK_NAMES =
  `alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma sigma tau
  upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega`.split(/\s+/);

export function escapeLatex(text: string): string {
  return text
    .split(/\s+/)
    .map((word) => [...word].map((character, index) => breakBefore(index) + escapeCharacter(character)).join(""))
    .join(" ")
    .replace(/(.{200,}?) /g, "$1\n");
}

function breakBefore(index: number): string {
  return index > 0 && index % LONGEST_UNBROKEN === 0 ? "\\allowbreak%\n{}" : "";
}

function escapeCharacter(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  if (/[A-Za-z0-9()*+,./:;<=>!?|[\]-]/.test(character)) return character;
  if (/[!-~]/.test(character)) return `{\\char${code}}`;
  if (character === "…") return "...";
  const named = LIGATURES[character];
  if (named) return `{\\${named}}`;
  const greek = GREEK_NAMES[GREEK_LETTERS.indexOf(character)];
  if (greek) return `\\ensuremath{\\${greek}}`;
  const [base = "", mark = "", ...more] = character.normalize("NFD");
  const accent = ACCENTS[mark];
  if (accent && more.length === 0 && /[A-Za-z]/.test(base)) return `\\${accent}{${base === "i" ? "\\i" : base}}`;
  return `\\codepoint{${code.toString(16).toUpperCase().padStart(4, "0")}}`;
}
