// Reads `hydra:IriTemplate`s and their mappings.

import type { Term } from '@rdfjs/types'
import { messageOf } from '../../errors/problem.js'
import { didYouMean, quote } from '../../errors/wording.js'
import type { IriTemplate, Mapping } from '../../model/model.js'
import { parseTemplate, variablesOf, type UriTemplate } from '../../model/uri-template.js'
import { hydra, rdf } from '../../rdf/namespaces.js'
import { termKey } from '../../rdf/terms.js'
import type { Reader } from './reader.js'

export function readUriTemplate(reader: Reader, text: Term): UriTemplate | undefined {
  try {
    return parseTemplate(text.value)
  } catch (error) {
    return reader.error(
      text,
      `The template ${quote(text.value)} is not valid: ${messageOf(error)}.`,
      'Write it as RFC 6570 does, such as "/books/{id}{?from,to}", with letters, digits and _ in names.',
    )
  }
}

export function readIriTemplates(reader: Reader): IriTemplate[] {
  const { graph } = reader
  for (const node of graph.subjects(rdf.type, hydra.IriTemplate)) {
    if (graph.one(node, hydra.template)) continue
    reader.warn(node, `${reader.name(node)} has no hydra:template, so it matches nothing.`)
  }
  return graph.using(hydra.template).flatMap(({ subject, object }) => {
    const template = readUriTemplate(reader, object)
    if (!template) return []
    const users = graph.quads.filter((q) => q.object.equals(subject)).map((q) => termKey(q.subject))
    const mappings = graph
      .out(subject, hydra.mapping)
      .flatMap((mapping) => readMapping(reader, mapping, subject, template) ?? [])
    return { template, mappings, users: new Set(users) }
  })
}

function readMapping(
  reader: Reader,
  mapping: Term,
  owner: Term,
  template: UriTemplate,
): Mapping | undefined {
  const variable = reader.graph.one(mapping, hydra.variable)
  if (!variable) return reader.error(mapping, 'This mapping has no hydra:variable.', 'Name one.')
  const required = reader.flag(mapping, hydra.required) ?? false
  const names = variablesOf(template)
  if (!names.includes(variable.value)) {
    // A required variable that cannot be given would refuse every request.
    return reader[required ? 'error' : 'warn'](
      variable,
      `The template ${quote(template.text)} has no variable ${quote(variable.value)}.`,
      didYouMean(variable.value, names) ?? 'Add it to the template, or remove the mapping.',
    )
  }
  const representation = reader.text([mapping, owner], hydra.variableRepresentation)
  return {
    variable: variable.value,
    property: reader.graph.one(mapping, hydra.property),
    required,
    explicit: representation === hydra.ExplicitRepresentation,
  }
}
