// Tests import the generated grammar and start the built command, so both must be fresh.

export { build as setup } from "../../scripts/build";
