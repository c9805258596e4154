// Writes a drafted description as Turtle.

import pluralize from 'pluralize'
import { isReservedKey } from '../../model/reserved-parameters.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import { localName } from '../../rdf/iri.js'
import { box, hydra, sh, xsd } from '../../rdf/namespaces.js'
import { TurtleText } from './turtle-text.js'

export interface DraftField {
  readonly property: string
  readonly datatype?: string
  /** `true` for a link to anything. */
  readonly link?: string | true
  readonly nested?: readonly DraftField[]
  readonly single: boolean
  readonly required?: boolean
}

export interface DraftClass {
  readonly iri: string
  readonly comment: string
  readonly collection: string
  readonly fields: readonly DraftField[]
}

/** Returns the path of a class's collection, such as "/blog-postings" for BlogPosting. */
export function collectionFor(iri: string): string {
  const name = localName(iri)
    .replace(/(?<=[a-z])(?=[A-Z])/g, '-')
    .toLowerCase()
  return `/${pluralize(name)}`
}

export function writeDraft(
  classes: readonly DraftClass[],
  prefixes?: Record<string, string>,
): string {
  const text = new TurtleText(prefixes)
  const head = `</api> a ${text.name(hydra.ApiDocumentation)} ; hydra:title "My API" .\n`
  const blocks = classes.map(({ iri, comment, collection, fields }) => {
    const shape = fields.length > 0 ? ` ;\n  ${writeFields(text, fields, '  ')}` : ''
    return `# ${comment}\n${text.name(iri)} ${text.name(box.collection)} <${collection}>${shape} .\n`
  })
  return `# A draft: delete the fields that you do not need, and run \`boxturtle check\`.\n\n${text.file([head, ...blocks].join('\n'))}`
}

function writeFields(text: TurtleText, fields: readonly DraftField[], indent: string): string {
  const keys = new Set<string>()
  const lines = fields.map(({ property, datatype, link, nested, single, required }) => {
    let key = localName(property)
    while (keys.has(key)) key += '_'
    keys.add(key)
    const named = /^(name|title|label|headline)$/.test(key) && datatype === xsd.string
    const ordered =
      single && !['text', 'boolean'].includes(datatypeOf(datatype).group) && !isReservedKey(key)
    const parts = [
      `sh:path ${text.name(property)}`,
      key !== localName(property) && `box:key "${key}"`,
      datatype && `sh:datatype ${text.name(datatype)}`,
      link &&
        (link === true
          ? 'sh:nodeKind sh:IRI'
          : `sh:class ${text.name(link)} ; box:filter box:Exact`),
      required && 'sh:minCount 1',
      single && 'sh:maxCount 1',
      named && 'box:filter box:Partial, box:Text ; box:sortable true',
      ordered && 'box:filter box:Range ; box:sortable true',
      nested?.length && `sh:node [ ${writeFields(text, nested, `${indent}    `)} ]`,
    ]
    return `${indent}  [ ${parts.filter(Boolean).join(' ; ')} ]`
  })
  return `${text.name(sh.property)}\n${lines.join(' ,\n')}`
}
