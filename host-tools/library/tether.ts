/**
 * Set in the environment of a command line that the library starts, which then stops when its
 * standard input ends. The system closes that pipe however the parent dies.
 */
export const TETHER_VARIABLE = "SOLDERLESS_TETHERED";
