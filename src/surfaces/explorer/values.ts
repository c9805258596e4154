// Renders the values of a resource.

import type { Model } from '../../model/model.js'
import { dataEntries, iriOf, type Entry, type Item, type ResourceNode } from '../../model/tree.js'
import { nativeValue } from '../../rdf/datatypes/literal-values.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import { html, type Child, type Html } from './html.js'
import { entryLabel, nodeLabel } from './labels.js'
import { link } from './links.js'

export function dataOf(node: ResourceNode): Entry[] {
  return dataEntries(node).filter(({ values }) => values.length > 0)
}

export function fieldList(model: Model, entries: readonly Entry[]): Child {
  const rows = entries.map(
    (entry) =>
      html`<div>
        <dt>${entryLabel(entry)}</dt>
        <dd>${values(model, entry, false)}</dd>
      </div>`,
  )
  return rows.length > 0 && html`<dl class="fields">${rows}</dl>`
}

/** Renders an entry's values. With `brief`, for a table's cell, a nested value is one line. */
export function values(
  model: Model,
  { field, values: items }: Pick<Entry, 'field' | 'values'>,
  brief: boolean,
): Child {
  const shown = items.map((item) => {
    if (field?.subcollection) return link(model, iriOf(item) ?? '', brief ? 'View' : undefined)
    return field?.choices.length && item.termType === 'Literal'
      ? html`<span class="tag">${item.value}</span>`
      : value(model, item, brief)
  })
  return shown.length > 1
    ? html`<ul class="values">
        ${shown.map((one) => html`<li>${one}</li>`)}
      </ul>`
    : shown
}

function value(model: Model, item: Item, brief: boolean): Html {
  switch (item.termType) {
    case 'NamedNode':
      return link(model, item.value)
    case 'BlankNode':
      return html`<span class="muted">_:${item.value}</span>`
    case 'List':
      return html`<ol>
        ${item.items.map((inner) => html`<li>${value(model, inner, brief)}</li>`)}
      </ol>`
    case 'Node':
      return nested(model, item, brief)
  }
  const native = nativeValue(item)
  if (typeof native === 'boolean') return html`${native ? 'Yes' : 'No'}`
  if (item.language) return html`<span class="text" lang="${item.language}">${item.value}</span>`
  const dated = datatypeOf(item.datatype.value).group === 'instant'
  return dated
    ? html`<time>${item.value.replace('T', ' ').replace(/(\.\d+)?Z$/, ' UTC')}</time>`
    : html`<span class="text">${item.value}</span>`
}

function nested(model: Model, node: ResourceNode, brief: boolean): Html {
  const iri = iriOf(node)
  const name = iri !== undefined && link(model, iri, nodeLabel(model, node))
  // A resource of the API has a page of its own.
  if (
    name &&
    (brief || (!iri.includes('#') && model.effectiveType(node.types).operationsByMethod.has('GET')))
  )
    return name
  const entries = node.entries.filter((entry) => entry.values.length > 0)
  if (brief)
    return html`${entries.map((entry, at) => html`${at > 0 && ', '}${values(model, entry, true)}`)}`
  return html`${name}${fieldList(model, entries)}`
}
