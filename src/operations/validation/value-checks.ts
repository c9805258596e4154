// The SHACL constraints that are checked here in the place of the engine's, which depart from the standard.

import type { Term } from '@rdfjs/types'
import { compareValues } from '../../rdf/datatypes/ordering.js'
import { DATATYPES } from '../../rdf/datatypes/table.js'
import { languageOf, matchesLanguage } from '../../rdf/languages.js'
import { PREFIXES, rdf, sh, xsd } from '../../rdf/namespaces.js'
import { compilePattern } from '../../rdf/xpath-regex.js'

/** One parameter of a constraint, with a way to read the rest of its shape. */
export interface Parameter {
  readonly term: Term
  readonly items: () => Term[]
  readonly beside: (predicate: string) => Term | undefined
}

/** Returns the test of one value, or undefined to leave the constraint to the engine. */
type ValueCheck = (parameter: Parameter) => ((value: Term) => boolean) | undefined

/** Returns a test of all of a path's values, which may read another property of the focus node. */
type ValuesCheck = (
  parameter: Parameter,
) => (values: readonly Term[], valuesOf: (property: Term) => Term[]) => boolean

/**
 * What each text datatype forbids. The engine's own patterns refuse every emoji, and take
 * exponential time on `xsd:token`.
 */
const TEXT_TYPES = new Map<string, RegExp>([
  [xsd.string, /[\ufffe\uffff]/],
  [`${PREFIXES.xsd}normalizedString`, /[\t\n\r]/],
  [`${PREFIXES.xsd}token`, /[\t\n\r]|^ | $| {2}/],
])

/** Returns the test of a datatype's lexical forms, where the engine lacks one or has a wrong one. */
function lexicalTest(datatype: string): ((lexical: string) => boolean) | undefined {
  const forbidden = TEXT_TYPES.get(datatype)
  if (forbidden) return (lexical) => !forbidden.test(lexical)
  const own = datatype === rdf.JSON ? undefined : DATATYPES.get(datatype)
  const isCalendar: boolean = own?.group === 'instant' && own.isTextual === true
  if (!own || (datatype.startsWith(PREFIXES.xsd) && !isCalendar && own.group !== 'duration'))
    return undefined
  return (lexical) => own.toLexicalForm(lexical) === lexical && own.isValid?.(lexical) !== false
}

const bound =
  (fits: (order: number) => boolean): ValueCheck =>
  ({ term }) =>
  (value) =>
    fits(compareValues(value, term))

/** Checks a length in characters. The engine counts UTF-16 units. */
const length =
  (fits: (size: number, limit: number) => boolean): ValueCheck =>
  ({ term }) =>
  ({ termType, value }) =>
    termType !== 'BlankNode' &&
    fits(value.replace(/[\udc00-\udfff]/g, '').length, Number(term.value))

export const VALUE_CHECKS: Readonly<Record<string, ValueCheck>> = {
  [sh.datatype]({ term }) {
    const isValid = lexicalTest(term.value)
    return (
      isValid &&
      ((value) =>
        value.termType === 'Literal' && term.equals(value.datatype) && isValid(value.value))
    )
  },
  [sh.minInclusive]: bound((order) => order >= 0),
  [sh.minExclusive]: bound((order) => order > 0),
  [sh.maxInclusive]: bound((order) => order <= 0),
  [sh.maxExclusive]: bound((order) => order < 0),
  [sh.minLength]: length((size, limit) => size >= limit),
  [sh.maxLength]: length((size, limit) => size <= limit),
  [sh.pattern]({ term, beside }) {
    const pattern = compilePattern(term.value, beside(sh.flags)?.value)
    return ({ termType, value }) => termType !== 'BlankNode' && value.search(pattern) !== -1
  },
  [sh.languageIn]({ items }) {
    const languages = items().map(({ value }) => value.toLowerCase())
    return (value) =>
      languageOf(value) !== '' &&
      languages.some((language) => language === '*' || matchesLanguage(languageOf(value), language))
  },
}

const pair =
  (fits: (order: number) => boolean): ValuesCheck =>
  ({ term }) =>
  (values, valuesOf) => {
    const others = valuesOf(term)
    return values.every((value) => others.every((other) => fits(compareValues(value, other))))
  }

export const VALUES_CHECKS: Readonly<Record<string, ValuesCheck>> = {
  [sh.lessThan]: pair((order) => order < 0),
  [sh.lessThanOrEquals]: pair((order) => order <= 0),
  [sh.uniqueLang]:
    ({ term }) =>
    (values) => {
      const tags = values.flatMap((value) => languageOf(value).toLowerCase() || [])
      return term.value !== 'true' || new Set(tags).size === tags.length
    },
}
