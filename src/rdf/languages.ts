// Matches language tags with a reader's preferences.

import type { Term } from '@rdfjs/types'

/** The languages that a reader asks for, the best first and in lower case. '' stands for no tag. */
export type Languages = readonly string[]

export function isLanguageTag(text: string): boolean {
  return /^[a-z]{1,8}(-[a-z\d]{1,8})*$/i.test(text)
}

/** Whether a tag is a language or one of its varieties, as `de-CH` is of `de`. Case does not count. */
export function matchesLanguage(tag: string, language: string): boolean {
  const own = tag.toLowerCase()
  return own === language || (language !== '' && own.startsWith(`${language}-`))
}

const MAX_ASKED = 6

/**
 * Returns some languages with what to fall back on: after `de-CH` comes `de`, and after them all,
 * text with no tag and then English.
 */
export function withFallbacks(asked: readonly string[]): Languages {
  const tags = asked.filter(isLanguageTag).slice(0, MAX_ASKED)
  const wider = tags.flatMap((tag) => [tag, tag.replace(/-.*/, '')]).map((tag) => tag.toLowerCase())
  return tags.length > 0 ? [...new Set([...wider, '', 'en'])] : []
}

/** Returns the items in the first of some languages that any has, or else all of them. `de` itself comes before `de-CH`. */
export function inBestLanguage<Item>(
  items: readonly Item[],
  languages: Languages,
  tagOf: (item: Item) => string,
): readonly Item[] {
  for (const language of languages) {
    const own = items.filter((item) => matchesLanguage(tagOf(item), language))
    const exact = own.filter((item) => tagOf(item).length === language.length)
    if (own.length > 0) return exact.length > 0 ? exact : own
  }
  return items
}

export const languageOf = (term: Term): string => (term.termType === 'Literal' ? term.language : '')

/** Returns the text that suits a reader best. With no preference, that is the first. */
export function bestText(texts: readonly Term[], languages: Languages = []): Term | undefined {
  const best = inBestLanguage(texts, languages, languageOf)
  return best.find((text) => languages.includes(languageOf(text).toLowerCase())) ?? best[0]
}
