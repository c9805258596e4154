// Parses JSON without losing digits or repeated keys.

import { printParseErrorCode, visit } from 'jsonc-parser'
import { limitExceeded, type Limits } from '../../errors/limits.js'
import { Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { losslessNumber } from '../datatypes/numbers.js'
import { LongNumber, type Json, type JsonObject } from '../json.js'

/**
 * The JSON values that expanded JSON-LD needs for one triple: an array, an object, a value and a
 * type.
 */
const VALUES_PER_TRIPLE = 4

/**
 * Parses JSON. Unlike `JSON.parse` it keeps every digit, refuses a repeated key, and names the line
 * of an error.
 */
export function parseJson(text: string, limits: Limits, firstLine = 1): Json {
  const open: (Json[] | JsonObject)[] = []
  let result: Json = null
  let key = ''

  let values = 0

  const add = (value: Json): void => {
    if (++values > limits.triples * VALUES_PER_TRIPLE) throw limitExceeded(limits, 'triples')
    const parent = open.at(-1)
    if (!parent) result = value
    else if (Array.isArray(parent)) parent.push(value)
    else parent[key] = value
  }
  const enter = (container: Json[] | JsonObject): void => {
    add(container)
    if (open.push(container) > limits.nesting) throw limitExceeded(limits, 'nesting')
  }
  const malformed = (fault: string, line: number, column: number): Problem =>
    new Problem('malformed-body', `Invalid JSON on line ${line + firstLine}: ${fault}.`, {
      position: { line: line + firstLine, column: column + 1 },
    })
  const checkString = (value: string, line: number, column: number): void => {
    if (!value.isWellFormed()) throw malformed('half of a surrogate pair', line, column)
  }

  visit(
    text,
    {
      onObjectBegin: () => enter(Object.create(null) as JsonObject),
      onArrayBegin: () => enter([]),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty(name, _offset, _length, line, column) {
        checkString(name, line, column)
        if (name in (open.at(-1) ?? {})) {
          throw malformed(`the key ${quote(name)} is repeated`, line, column)
        }
        key = name
      },
      onLiteralValue(value: Json, offset, length, line, column) {
        if (typeof value === 'string') checkString(value, line, column)
        if (typeof value !== 'number') return add(value)
        const digits = text.slice(offset, offset + length)
        add(losslessNumber(digits) ?? new LongNumber(digits))
      },
      onError(error, _offset, _length, line, column) {
        const words = printParseErrorCode(error).replace(/(?<=.)(?=[A-Z][a-z])/g, ' ')
        throw malformed(words.toLowerCase(), line, column)
      },
    },
    { disallowComments: true },
  )
  return result
}
