// Compiles the regular expressions of XPath, which `sh:pattern` takes, into JavaScript's.

const NAME_START = String.raw`:A-Z_a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\u{10000}-\u{effff}`

/** What each escape stands for, as the inside of a class. Its capital stands for everything else. */
const CLASSES: Readonly<Record<string, string>> = {
  d: String.raw`\p{Nd}`,
  s: String.raw` \t\n\r`,
  w: String.raw`\p{L}\p{M}\p{N}\p{S}`,
  i: NAME_START,
  c: String.raw`${NAME_START}\-.0-9\u00b7\u0300-\u036f\u203f\u2040`,
}

/** The Unicode blocks that `\p{Is…}` may name, with their first and last code point. */
// prettier-ignore
const BLOCKS: Readonly<Record<string, string>> = {
  BasicLatin: '0-7f', 'Latin-1Supplement': '80-ff', 'LatinExtended-A': '100-17f', 'LatinExtended-B': '180-24f',
  IPAExtensions: '250-2af', CombiningDiacriticalMarks: '300-36f', Greek: '370-3ff', GreekandCoptic: '370-3ff',
  Cyrillic: '400-4ff', Armenian: '530-58f', Hebrew: '590-5ff', Arabic: '600-6ff', Devanagari: '900-97f',
  Bengali: '980-9ff', Tamil: 'b80-bff', Thai: 'e00-e7f', Georgian: '10a0-10ff', LatinExtendedAdditional: '1e00-1eff',
  GreekExtended: '1f00-1fff', GeneralPunctuation: '2000-206f', CurrencySymbols: '20a0-20cf', Hiragana: '3040-309f',
  Katakana: '30a0-30ff', CJKUnifiedIdeographs: '4e00-9fff', HangulSyllables: 'ac00-d7af',
}

/** An escape with its braces, or one character. */
const TOKEN = /\\[pPu]\{[^}]*\}|\\?./gsu

/** Returns the inside of the class that an escape such as `\w` stands for, and whether it is negated. */
function classOf(token: string): { inside: string; isNegated: boolean } | undefined {
  const [, letter = '', block] = /^\\(\w)(?:\{Is(.*)\})?$/.exec(token) ?? []
  const range = BLOCKS[block ?? '']?.replace(/\w+/g, '\\u{$&}')
  const inside = range ?? (block === undefined ? CLASSES[letter.toLowerCase()] : undefined)
  return inside === undefined ? undefined : { inside, isNegated: letter < 'a' }
}

/** Drops a backslash that XPath allows and JavaScript's Unicode mode does not, as in `\-`. */
const plain = (token: string): string =>
  /^\\[^\w^$\\.*+?()[\]{}|/]$/u.test(token) ? token.slice(1) : token

/** Translates a class whose `[` has been taken from the tokens. */
function translateClass(tokens: string[]): string {
  const isNegated = tokens[0] === '^' && tokens.shift() !== undefined
  const others: string[] = []
  let [inside, subtracted] = ['', '']
  for (let token = tokens.shift(); token !== ']'; token = tokens.shift()) {
    if (token === undefined) throw new SyntaxError('A character class is not closed.')
    const named = classOf(token)
    if (token === '-' && tokens[0] === '[')
      subtracted = `(?!${translateClass((tokens.shift(), tokens))})`
    else if (named?.isNegated) others.push(`[^${named.inside}]`)
    // A hyphen beside a class is no range.
    else if (named)
      inside =
        inside.replace(/(?<!\\)-$/, '\\-') +
        named.inside +
        (tokens[0] === '-' && tokens[1] !== '[' ? '\\' : '')
    else inside += token === '\\-' ? token : plain(token)
  }
  const any = [`[${inside.replace(/^\^/, '\\^')}]`, ...others].join('|')
  if (others.length === 0 && !subtracted) return isNegated ? `[^${inside}]` : any
  return `(?:${subtracted}${isNegated ? `(?!${any})[^]` : `(?:${any})`})`
}

/** Returns the source of the JavaScript expression that matches as an XPath pattern does. */
export function translatePattern(pattern: string, flags = ''): string {
  if (flags.includes('q')) return pattern.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
  const tokens: string[] = pattern.match(TOKEN) ?? []
  let source = ''
  for (let token = tokens.shift(); token !== undefined; token = tokens.shift()) {
    const named = classOf(token)
    if (named) source += `[${named.isNegated ? '^' : ''}${named.inside}]`
    else if (token === '[') source += translateClass(tokens)
    else if (token === '.') source += flags.includes('s') ? '[^]' : String.raw`[^\n\r]`
    else if (!flags.includes('x') || !/^[ \t\n\r]$/.test(token)) source += plain(token)
  }
  return source
}

/**
 * Compiles a pattern with XPath's flags. One that is no XPath, but is JavaScript, keeps the meaning that
 * it has there. Throws for any other.
 */
export function compilePattern(pattern: string, flags = ''): RegExp {
  const shared = flags.replace(/[sxqu]/g, '')
  try {
    return RegExp(translatePattern(pattern, flags), `${shared.replace(/[gy]/g, '')}u`)
  } catch (error) {
    if (/\\p\{/i.test(pattern)) throw error
    return RegExp(pattern, flags)
  }
}
