import type { Derivation } from "./derivation";
import type { OutlineLine, Proof, UnitOutline } from "./proof";
import { commandTexts, conclusionText } from "./wording";

/** Rules are lined up, but one long line does not push them all off the screen. */
const MAX_RULE_COLUMN = 72;

export function textOfProof({ outlines, derivation, note }: Proof): string {
  const sections = outlines.map(outlineText);
  if (derivation) sections.push(derivationText(derivation));
  if (note) sections.push(`${note}\n`);
  return sections.join("\n");
}

export function lineText({ kind, text }: OutlineLine): string {
  return kind === "state" ? `{ ${text} }` : text;
}

function outlineText({ lines }: UnitOutline): string {
  return columns(lines.map((line) => ["  ".repeat(line.depth) + lineText(line), line.rule && `// ${line.rule}`]));
}

function derivationText(derivation: Derivation): string {
  const commands = commandTexts(derivation);
  const digits = String(derivation.inferences.length).length;
  const steps = derivation.inferences.map((inference, index): Row => {
    const premises = inference.premises.map((premise) => premise + 1).join(", ");
    const number = String(index + 1).padStart(digits + 2);
    return [`${number}. ${conclusionText(inference, commands)}`, `${inference.rule} ${premises}`.trimEnd()];
  });
  const names = commands.definitions.map(({ name, text }) => `  ${name} = ${text}\n`).join("");
  return `The derivation, which the kernel has accepted:\n${columns(steps)}${names && `where\n${names}`}`;
}

type Row = readonly [left: string, right: string | undefined];

function columns(rows: readonly Row[]): string {
  const width = rows.reduce(
    (widest, [left, right]) => (right && left.length <= MAX_RULE_COLUMN ? Math.max(widest, left.length) : widest),
    0,
  );
  return rows.map(([left, right]) => (right ? `${left.padEnd(width)}  ${right}\n` : `${left}\n`)).join("");
}
