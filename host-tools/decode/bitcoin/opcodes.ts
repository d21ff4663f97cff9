export const Opcode = {
  zero: 0x00,
  pushData1: 0x4c,
  pushData4: 0x4e,
  one: 0x51,
  sixteen: 0x60,
  return: 0x6a,
  checkMultisig: 0xae,
} as const;

/** In order, from the first that is not a push of the bytes after it. */
const NAMES = `
  1NEGATE RESERVED 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16
  NOP VER IF NOTIF VERIF VERNOTIF ELSE ENDIF VERIFY RETURN
  TOALTSTACK FROMALTSTACK 2DROP 2DUP 3DUP 2OVER 2ROT 2SWAP IFDUP DEPTH DROP DUP NIP OVER PICK ROLL
  ROT SWAP TUCK CAT SUBSTR LEFT RIGHT SIZE INVERT AND OR XOR EQUAL EQUALVERIFY RESERVED1 RESERVED2
  1ADD 1SUB 2MUL 2DIV NEGATE ABS NOT 0NOTEQUAL ADD SUB MUL DIV MOD LSHIFT RSHIFT BOOLAND BOOLOR
  NUMEQUAL NUMEQUALVERIFY NUMNOTEQUAL LESSTHAN GREATERTHAN LESSTHANOREQUAL GREATERTHANOREQUAL
  MIN MAX WITHIN RIPEMD160 SHA1 SHA256 HASH160 HASH256 CODESEPARATOR
  CHECKSIG CHECKSIGVERIFY CHECKMULTISIG CHECKMULTISIGVERIFY
  NOP1 CHECKLOCKTIMEVERIFY CHECKSEQUENCEVERIFY NOP4 NOP5 NOP6 NOP7 NOP8 NOP9 NOP10 CHECKSIGADD
`.trim().split(/\s+/);

export function nameOfOpcode(code: number): string {
  if (code === Opcode.zero) return "OP_0";
  if (code < Opcode.pushData1) return `OP_PUSHBYTES_${code}`;
  if (code <= Opcode.pushData4) return `OP_PUSHDATA${lengthBytesOf(code)}`;
  return `OP_${NAMES[code - Opcode.pushData4 - 1] ?? `UNKNOWN_${code}`}`;
}

/** How many bytes after OP_PUSHDATA1, 2 or 4 give the length of its data. */
export function lengthBytesOf(code: number): number {
  return 1 << (code - Opcode.pushData1);
}

/** The number that OP_1 to OP_16 push. */
export function smallNumberOf(code: number | undefined): number | undefined {
  if (code === undefined || code < Opcode.one || code > Opcode.sixteen) return undefined;
  return code - Opcode.one + 1;
}
