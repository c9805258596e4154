// Writes a drafted description as Turtle.

import pluralize from 'pluralize'
import { isNaming, isPlainKey } from '../../../model/fields.js'
import { isReservedKey } from '../../../model/reserved-parameters.js'
import { datatypeOf } from '../../../rdf/datatypes/table.js'
import { localName } from '../../../rdf/iri.js'
import { box, hydra, rdf, sh, xsd } from '../../../rdf/namespaces.js'
import { unusedName } from '../../../util/text.js'
import { TurtleText } from './turtle-text.js'

export interface DraftField {
  readonly property: string
  /** The datatypes that its values may have. */
  readonly datatypes?: readonly string[]
  /** `true` for a link to anything. */
  readonly link?: string | true
  readonly nested?: readonly DraftField[]
  readonly single?: boolean
  readonly required?: boolean
  readonly ordered?: boolean
  readonly uniqueLang?: boolean
  /** Set if a shape declares it, so that the draft only makes it searchable. */
  readonly isDeclared?: boolean
}

export interface DraftClass {
  readonly iri: string
  readonly comment: string
  readonly collection: string
  readonly fields: readonly DraftField[]
  /** The keys of the fields that shapes give it. */
  readonly takenKeys?: readonly string[]
}

export interface Draft {
  readonly classes: readonly DraftClass[]
  readonly prefixes?: Readonly<Record<string, string>>
  readonly storeBase?: string
}

const OTHER_NAMES = /^(altLabel|hiddenLabel|alternative|alternateName|notation|keywords?)$/

/** Whether a property names its resource, or gives it another name to be found by. */
export const isSearchable = (property: string): boolean =>
  isNaming({ key: '', property }) || OTHER_NAMES.test(localName(property))

/** Whether a draft has a text that names its resources, perhaps in a nested value. */
export function hasName(fields: readonly DraftField[]): boolean {
  return fields.some(
    (field) =>
      (isNaming({ key: '', property: field.property }) &&
        !field.link &&
        queriesOn(field) !== false) ||
      hasName(field.nested ?? []),
  )
}

/** Returns the path of a class's collection, such as "/blog-postings" for BlogPosting. */
export function collectionFor(iri: string): string {
  const name = /[\p{L}\p{N}_-]+(?=[^\p{L}\p{N}_-]*$)/u.exec(iri)?.[0] ?? 'resource'
  return `/${pluralize(name.replace(/(?<=[a-z])(?=[A-Z])/g, '-').toLowerCase())}`
}

/** Returns a path that is not in `taken`, and adds it there. */
export function unusedPath(wanted: string, taken: Set<string>): string {
  let path = wanted
  for (let count = 2; taken.has(path); count++) path = `${wanted}-${count}`
  taken.add(path)
  return path
}

export function writeDraft({ classes, prefixes, storeBase }: Draft): string {
  const text = new TurtleText(prefixes)
  const served = storeBase
    ? ` ;\n  # The data keeps its IRIs under this URL, and they are served under the API's own.\n  ${text.name(box.storeBase)} <${storeBase}>`
    : ''
  const head = `</api> a ${text.name(hydra.ApiDocumentation)} ; hydra:title "My API"${served} .\n`
  const blocks = classes.map(({ iri, comment, collection, fields, takenKeys }) => {
    const shape = fields.length > 0 ? ` ;\n  ${writeFields(text, fields, '  ', takenKeys)}` : ''
    return `# ${comment}\n${text.name(iri)} ${text.name(box.collection)} <${collection}>${shape} .\n`
  })
  return `# A draft: delete the fields that you do not need, and run \`boxturtle check\`.\n\n${text.file([head, ...blocks].join('\n'))}`
}

function writeFields(
  text: TurtleText,
  fields: readonly DraftField[],
  indent: string,
  takenKeys: readonly string[] = [],
): string {
  const keys = new Set([...takenKeys, ...fields.map(({ property }) => localName(property))])
  const lines = fields.map((field, at) => {
    const { property, datatypes = [], link, nested, single, required, ordered, uniqueLang } = field
    const name = localName(property)
    const keepsName =
      field.isDeclared ??
      (isPlainKey(name) &&
        !takenKeys.includes(name) &&
        fields.findIndex((other) => localName(other.property) === name) === at)
    const key = keepsName ? name : unusedName(keyFor(text, property), keys)
    const types = datatypes.map((datatype) => `sh:datatype ${text.name(datatype)}`)
    const parts = [
      `sh:path ${text.name(property)}`,
      !keepsName && `box:key "${key}"`,
      types.length > 1 ? `sh:or ( ${types.map((one) => `[ ${one} ]`).join(' ')} )` : types[0],
      link && (link === true ? 'sh:nodeKind sh:IRI' : `sh:class ${text.name(link)}`),
      required && 'sh:minCount 1',
      single && 'sh:maxCount 1',
      ordered && 'box:ordered true',
      uniqueLang && 'sh:uniqueLang true',
      isTagged(field) && !ordered && indent === '  ' && 'box:languageMap true',
      !isReservedKey(key) && queriesOn(field),
      nested?.length && `sh:node [ ${writeFields(text, nested, `${indent}    `)} ]`,
    ]
    return `${indent}  [ ${parts.filter(Boolean).join(' ; ')} ]`
  })
  return `${text.name(sh.property)}\n${lines.join(' ,\n')}`
}

const isTagged = ({ datatypes = [] }: DraftField): boolean => datatypes.join() === rdf.langString

/** Returns a key such as `dctTitle`, for a property whose own name is taken or cannot be a key. */
function keyFor(text: TurtleText, property: string): string {
  const source = text.abbreviated(property) ?? localName(property.replace(/[:/#]+$/, ''))
  const words = source.match(/[\p{L}\p{N}]+/gu) ?? []
  const key = words
    .map((word, at) => (at > 0 ? word.charAt(0).toUpperCase() + word.slice(1) : word))
    .join('')
  return isPlainKey(key) ? key : `value${key}`
}

/** Returns the filters and the order that suit a field. */
function queriesOn({
  property,
  datatypes = [],
  link,
  single,
  isDeclared,
}: DraftField): string | false {
  if (link) return link !== true && 'box:filter box:Exact'
  const isText = datatypes.every((one) => one === xsd.string || one === rdf.langString)
  if (isSearchable(property) && isText && (isDeclared ?? datatypes.length > 0))
    return isNaming({ key: '', property })
      ? 'box:filter box:Partial, box:Text ; box:sortable box:Folded'
      : 'box:filter box:Text'
  const groups = new Set(datatypes.map((one) => datatypeOf(one).group))
  const hasOrder = groups.size === 1 && !groups.has('text') && !groups.has('boolean')
  return single === true && hasOrder && 'box:filter box:Range ; box:sortable true'
}
