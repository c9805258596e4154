// Matches a URL against a URI template.

import { decodePart, splitPairs } from '../formats/form.js'
import type { Expression, Operator, UriTemplate } from '../model/uri-template.js'
import { toUri } from '../rdf/iri.js'

/** The values of each variable that a URL gives. */
export type Bindings = Map<string, string[]>

const SEPARATORS: Partial<Record<Operator, string>> = { '/': '/', '.': '.', ';': ';' }

/**
 * Extracts a template's variables from URLs. Query variables may come in any order, among other
 * parameters.
 */
export class TemplateMatcher {
  /** Whether it has only a query, and so fits any path. */
  readonly pathless: boolean
  readonly #path: RegExp
  readonly #pathExpressions: Expression[] = []
  readonly #queryVariables = new Map<string, { name: string; explode: boolean }>()
  readonly #fixedPairs: string[] = []

  constructor({ parts }: UriTemplate) {
    let pattern = ''
    let query: string | undefined
    for (const part of parts) {
      if (typeof part === 'string') {
        const [path = '', ...rest] = query === undefined ? part.split('?') : ['', part]
        pattern += toUri(path).replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
        if (rest.length > 0) query = (query ?? '') + rest.join('?')
      } else if (part.operator === '?' || part.operator === '&') {
        query = `${query ?? ''}&`
        for (const variable of part.variables) this.#queryVariables.set(variable.name, variable)
      } else if (query !== undefined) {
        // The spelled-out form: ?key={variable}
        const key = /([^&]*)=$/.exec(query)?.[1]
        if (key && part.variables[0]) this.#queryVariables.set(key, part.variables[0])
        query = query.replace(/[^&]*$/, '')
      } else if (part.operator !== '#') {
        pattern += patternOf(part)
        this.#pathExpressions.push(part)
      }
    }
    this.#fixedPairs = query?.split('&').filter(Boolean) ?? []
    this.pathless = pattern === ''
    this.#path = new RegExp(`^${pattern}$`)
  }

  /**
   * Returns the variables, or undefined if the URL does not match. `paths` are ASCII spellings of
   * one path. A variable in `quoted` may hold commas inside quotes.
   */
  match(
    paths: readonly string[],
    query: string,
    quoted?: ReadonlySet<string>,
  ): Bindings | undefined {
    const groups = this.pathless ? [] : paths.map((path) => this.#path.exec(path)).find(Boolean)
    const pairs = splitPairs(query)
    if (
      !groups ||
      !this.#fixedPairs.every((fixed) => pairs.some((pair) => pair.join('=') === fixed))
    ) {
      return undefined
    }
    const bindings: Bindings = new Map()
    const bind = (name: string, raw: string[]): void => {
      const values = raw.filter(Boolean).map((value) => decodePart(value, 'bad-parameter'))
      if (values.length > 0) bindings.set(name, [...(bindings.get(name) ?? []), ...values])
    }
    this.#pathExpressions.forEach((expression, at) => {
      // A plus is a space only in a query.
      bindExpression(expression, (groups[at + 1] ?? '').replaceAll('+', '%2B'), bind)
    })
    for (const [key, value] of pairs) {
      const variable =
        this.#queryVariables.get(key) ?? this.#queryVariables.get(decodePart(key, 'bad-parameter'))
      if (!variable) continue
      const items = quoted?.has(variable.name) ? splitOutsideQuotes(value) : value.split(',')
      bind(variable.name, variable.explode ? [value] : items)
    }
    return bindings
  }
}

function patternOf({ operator, variables }: Expression): string {
  const most = variables.some(({ explode }) => explode) ? '*' : `{0,${variables.length}}`
  if (operator === '/') return `((?:/[^/]*)${most})`
  if (operator === '.') return `((?:\\.[^/.]*)${most})`
  if (operator === ';') return '((?:;[^/;]*)*)'
  return operator === '+' ? '(.*)' : '([^/]*?)'
}

function bindExpression(
  { operator, variables }: Expression,
  text: string,
  bind: (name: string, raw: string[]) => void,
): void {
  const separator = SEPARATORS[operator]
  const items = separator ? text.split(separator).slice(1) : text.split(',')
  variables.forEach(({ name }, at) => {
    const own =
      operator === ';'
        ? items
            .filter((item) => item.startsWith(`${name}=`))
            .map((item) => item.slice(name.length + 1))
        : items.slice(at, at === variables.length - 1 ? undefined : at + 1)
    bind(
      name,
      own.flatMap((item) => item.split(',')),
    )
  })
}

function splitOutsideQuotes(text: string): string[] {
  const items: string[] = []
  let open = false
  for (const piece of text.split(',')) {
    items.push(open ? `${items.pop()},${piece}` : piece)
    if (piece.split(/"|%22/).length % 2 === 0) open = !open
  }
  return items
}
