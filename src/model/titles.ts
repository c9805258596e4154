// Chooses among the translations of a description's titles.

import type { Term } from '@rdfjs/types'
import { bestText, type Languages } from '../rdf/languages.js'

/** The texts of a title and of a description, where one of them is in several languages. */
export type Translations = Readonly<Record<'title' | 'description', readonly Term[]>>

/** A part of the description that has words for people. `title` and `description` are the first given. */
export interface Titled {
  readonly title: string | undefined
  readonly description: string | undefined
  readonly translations?: Translations
}

export function titleOf<Of extends Titled>(
  { title, translations }: Of,
  languages: Languages,
): Of['title'] {
  return (translations && bestText(translations.title, languages)?.value) ?? title
}

export function descriptionOf(
  { description, translations }: Titled,
  languages: Languages,
): string | undefined {
  return (translations && bestText(translations.description, languages)?.value) ?? description
}
