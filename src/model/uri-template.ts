// Parses RFC 6570 URI templates. `routing/template-match.ts` matches them.

import { quote } from '../errors/wording.js'

export type Operator = '' | '+' | '#' | '.' | '/' | ';' | '?' | '&'

export interface Variable {
  readonly name: string
  readonly explode: boolean
}

export interface Expression {
  readonly operator: Operator
  readonly variables: readonly Variable[]
}

/** An RFC 6570 template: literal text and expressions. */
export interface UriTemplate {
  readonly text: string
  readonly parts: readonly (string | Expression)[]
}

/**
 * A variable and its modifier. Unlike in the RFC, a name may hold `-` and `[…]`, which Hydra APIs
 * use for filters.
 */
const VARIABLE = /^((?:[\w.[\]-]|%[0-9a-f]{2})+)(\*|:[1-9]\d{0,3})?$/i

/** Parses a template, or throws a SyntaxError that says what is wrong. */
export function parseTemplate(text: string): UriTemplate {
  const parts = text
    .split(/(\{[^{}]*\})/)
    .filter(Boolean)
    .map((part) => {
      if (/^\{[^{}]*\}$/.test(part)) return parseExpression(part.slice(1, -1))
      if (/[{}]/.test(part)) throw new SyntaxError('its braces do not pair up')
      return part
    })
  return { text, parts }
}

export function variablesOf({ parts }: UriTemplate): string[] {
  return parts.flatMap((part) =>
    typeof part === 'string' ? [] : part.variables.map((v) => v.name),
  )
}

function parseExpression(body: string): Expression {
  const operator = (/^[+#./;?&]/.exec(body)?.[0] ?? '') as Operator
  const variables = body
    .slice(operator.length)
    .split(',')
    .map((spec) => {
      const [, name, modifier] = VARIABLE.exec(spec) ?? []
      if (!name) throw new SyntaxError(`${quote(spec)} is not a valid variable name`)
      return { name, explode: modifier === '*' }
    })
  return { operator, variables }
}
