// Tells whether text that is not UTF-8 can safely be read as Windows-1252.

const LETTERS = 'àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ'

/** Each matches a sign that the bytes were meant for another code page, and are garbled. */
const GARBLED = [
  // A character that Western text does not use.
  new RegExp(`[^\\0-\\x7f${LETTERS}\\u00a0€£§©®™°±×½²³ºª«»‘’‚“”„–—…•·¿¡µ]`, 'iu'),
  // Words of other scripts.
  new RegExp(`[${LETTERS}]{3}|(?<!\\p{L})[${LETTERS}]{2}(?!\\p{L})`, 'iu'),
  // A sign or a capital in the place of a letter.
  /\p{L}[^\0-\x7f\p{L}\u00a0’–—…]\p{L}|[£§©®±³‚•]\p{L}|\p{L}{2}[£³‚ºª]|\p{Ll}[À-Þ]|[ºª]\p{L}/u,
]

/** Matches the letters that other Latin code pages read as others, where those would fit as well. */
const DOUBTFUL =
  /[æìòøùû]|î(?![tnlmc])|ç(?![aouãõ])|â(?![tcgmnlb])|áe|è(?![^aeiouy\W]{1,2}es?\b|s\b)|ê(?![mt])|ñ(?![aeiouáéíóú])|ã(?![oe])|õ(?!e)/i

/** Matches the letters whose bytes Central European text hardly has. */
const WESTERN = /[àå]|ão/

/** Whether bytes that were decoded as Windows-1252 gave text that no other code page would explain. */
export function isWesternText(text: string): boolean {
  return !GARBLED.some((sign) => sign.test(text)) && (WESTERN.test(text) || !DOUBTFUL.test(text))
}
