// Makes texts comparable whatever their case, accents and Unicode form.

/** The marks that folding drops: accents, and the vowel points of Hebrew and Arabic, with hamza. */
export const ACCENTS = '\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u0655\u0670'
const ACCENT = RegExp(`[${ACCENTS}]`, 'g')

/** The letters that Unicode does not decompose, as people type them without their key. */
// prettier-ignore
const LETTERS: Readonly<Record<string, string>> = {
  ß: 'ss', æ: 'ae', œ: 'oe', þ: 'th', ø: 'o', đ: 'd', ð: 'd', ħ: 'h', ı: 'i', ł: 'l', ŧ: 't',
  ς: 'σ', '’': "'",
}
const LETTER = RegExp(`[${Object.keys(LETTERS).join('')}]`, 'g')

/** Returns a text in lower case and without accents, so that `Écublens` becomes `ecublens`. */
export function fold(text: string): string {
  if (!/[^\t-~]/.test(text)) return text.toLowerCase()
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(ACCENT, '')
    .replace(LETTER, (letter) => LETTERS[letter] ?? letter)
    .normalize()
}

const MAX_SPELLINGS = 64

/**
 * Returns the ways in which Unicode can write a text, such as `é` as one character or as two. Where
 * they are many, it returns only those that write every letter in the same way.
 */
export function unicodeSpellings(text: string): string[] {
  const letters = (text.normalize().match(/\P{M}\p{M}*|\p{M}+/gu) ?? []).map(spellingsOfLetter)
  const count = letters.reduce((product, { length }) => product * length, 1)
  if (count === 1) return [...new Set([text, text.normalize()])]
  const spellings =
    count <= MAX_SPELLINGS
      ? letters.reduce((starts, ways) => starts.flatMap((start) => ways.map((way) => start + way)))
      : [0, 1, 2, 3].map((at) => letters.map((ways) => ways[at] ?? ways[0]).join(''))
  return [...new Set([text, ...spellings])]
}

/** Returns a letter composed, decomposed, and with either of its two accents composed. */
function spellingsOfLetter(letter: string): string[] {
  const [base = '', first = '', second = '', ...more] = letter.normalize('NFD')
  const partly =
    second && more.length === 0
      ? [(base + first).normalize() + second, (base + second).normalize() + first]
      : []
  const ways = [letter, letter.normalize('NFD'), ...partly]
  return [...new Set(ways.filter((way) => way.normalize() === letter))]
}
