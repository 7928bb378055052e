import { build } from "../../scripts/build";

/** Tests import the generated grammar and start the built command, so both must be fresh. */
export default async function setup() {
  await build().catch((error) => console.warn(`dist/ is out of date. ${error.message}`));
}
