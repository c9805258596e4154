// Generates TypeScript types from the model.

import type { Field, Model, Shape } from '../../model/model.js'
import { widestShapeOf } from '../../model/shapes.js'
import { jsonValue } from '../../rdf/datatypes/literal-values.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import { dataClasses } from '../../routing/routes.js'

const LANGUAGE_MAP = 'Record<string, string | string[]>'

const identifier = (name: string): string =>
  name.replace(/[^\p{L}\p{N}_]/gu, '_').replace(/^(?=\d)|^\p{Ll}/u, (c) => c.toUpperCase() || '_')

const comment = (text: string | undefined, indent = ''): string =>
  text ? `${indent}/** ${text.replaceAll('*/', '* /').replace(/\s+/g, ' ')} */\n` : ''

export function writeTypeScript(model: Model): string {
  const declarations = dataClasses(model).map(({ name, description, shape }) => {
    const shown = members({ model, input: false, above: [] }, shape, [
      "'@id': string",
      "'@type': string | string[]",
    ])
    const taken = members({ model, input: true, above: [] }, shape)
    return `${comment(description)}export interface ${identifier(name)} ${shown}\n\n${comment(`A body that creates or replaces one.`)}export interface ${identifier(name)}Input ${taken}\n`
  })
  return [
    '// Written by `boxturtle types`. Change the description, not this file.\n',
    ...declarations,
  ].join('\n')
}

interface TypeContext {
  readonly model: Model
  readonly input: boolean
  readonly above: readonly Shape[]
}

function members(place: TypeContext, shape: Shape, first: readonly string[] = []): string {
  const { input, above } = place
  const indent = '  '.repeat(above.length + 1)
  const lines = shape.fields
    .filter((field) => (input ? field.writable : field.readable))
    .map((field) => {
      const { key, many, required, defaults, readRules, subcollection, description } = field
      const present = input
        ? required && defaults.length === 0
        : readRules.length === 0 && (required || many || subcollection)
      const one = valueType({ ...place, above: [...above, shape] }, field)
      const values = many ? `${one.includes(' | ') ? `(${one})` : one}[]` : one
      const takesMap = input && field.tags === 'expected' && !field.ordered
      const type = takesMap
        ? `${values} | ${LANGUAGE_MAP}`
        : field.languageMap
          ? LANGUAGE_MAP
          : values
      return `${comment(description, indent)}${indent}${/^\w+$/.test(key) ? key : JSON.stringify(key)}${present ? '' : '?'}: ${type}${input && !present ? ' | null' : ''}`
    })
  const open = shape.fields.length === 0 ? ['[key: string]: unknown'] : []
  return `{\n${[...[...first, ...open].map((line) => indent + line), ...lines].join('\n')}\n${indent.slice(2)}}`
}

function valueType(place: TypeContext, field: Field): string {
  const { isIri, embed, range, choices } = field
  const nested = widestShapeOf(field)
  if (choices.length > 0)
    return choices
      .map((one) => JSON.stringify(one.termType === 'Literal' ? jsonValue(one) : one.value))
      .join(' | ')
  if (nested?.fields.length) return place.above.includes(nested) ? 'object' : members(place, nested)
  const target = embed && place.model.classes.get(range ?? '')
  // A link stays an IRI where the agent may not read its target.
  if (isIri)
    return target ? `string | ${identifier(target.name)}${place.input ? 'Input' : ''}` : 'string'
  const types = (field.branches.length > 0 ? field.branches : [field]).map((one) =>
    one.isIri ? 'string' : one.datatype ? datatypeOf(one.datatype).typescript : 'unknown',
  )
  return types.includes('unknown') ? 'unknown' : [...new Set(types)].join(' | ')
}
