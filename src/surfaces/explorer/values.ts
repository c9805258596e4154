// Renders the values of a resource.

import { dataEntries, iriOf, type Entry, type Item, type ResourceNode } from '../../model/tree.js'
import { nativeValue } from '../../rdf/datatypes/literal-values.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import { inBestLanguage, languageOf } from '../../rdf/languages.js'
import { html, type Child, type Html } from './html.js'
import { entryLabel, linkLabel, nodeLabel } from './labels.js'
import { link, resourceLink } from './links.js'
import type { Viewer } from './viewer.js'

export function dataOf(node: ResourceNode): Entry[] {
  return dataEntries(node).filter(({ values }) => values.length > 0)
}

export function fieldList(viewer: Viewer, entries: readonly Entry[]): Child {
  const rows = entries.map(
    (entry) =>
      html`<div>
        <dt>${entryLabel(viewer, entry)}</dt>
        <dd>${values(viewer, entry, false)}</dd>
      </div>`,
  )
  return rows.length > 0 && html`<dl class="fields">${rows}</dl>`
}

/** Renders an entry's values. With `brief`, for a table's cell, a nested value is one line. */
export function values(
  viewer: Viewer,
  { field, values: items }: Pick<Entry, 'field' | 'values'>,
  brief: boolean,
): Child {
  const shown = (brief ? inReaderLanguage(viewer, items) : items).map((item) => {
    if (field?.subcollection)
      return link(viewer.model, iriOf(item) ?? '', brief ? 'View' : undefined)
    return field?.choices.length && item.termType === 'Literal'
      ? html`<span class="tag">${item.value}</span>`
      : value(viewer, item, brief)
  })
  if (field?.ordered && shown.length > 1 && !brief)
    return html`<ol>${shown.map((one) => html`<li>${one}</li>`)}</ol>`
  return shown.length > 1
    ? html`<ul class="values">
        ${shown.map((one) => html`<li>${one}</li>`)}
      </ul>`
    : shown
}

/** Returns the texts in the reader's language, or all the values if they are not just texts. */
function inReaderLanguage({ languages }: Viewer, items: readonly Item[]): readonly Item[] {
  if (!items.every((item) => item.termType === 'Literal')) return items
  return items.some(({ language }) => language)
    ? inBestLanguage(items, languages, languageOf)
    : items
}

function value(viewer: Viewer, item: Item, brief: boolean): Html {
  switch (item.termType) {
    case 'NamedNode':
      return (viewer.names.has(item.value) ? resourceLink : link)(
        viewer.model,
        item.value,
        linkLabel(viewer, item.value),
      )
    case 'BlankNode':
      return html`<span class="muted">_:${item.value}</span>`
    case 'List':
      return html`<ol>
        ${item.items.map((inner) => html`<li>${value(viewer, inner, brief)}</li>`)}
      </ol>`
    case 'Node':
      return nested(viewer, item, brief)
  }
  const native = nativeValue(item)
  if (typeof native === 'boolean') return html`${native ? 'Yes' : 'No'}`
  if (item.language)
    return html`<span class="text" lang="${item.language}" dir="auto">${item.value}</span>${!brief && html` <span class="muted">${item.language}</span>`}`
  const dated = datatypeOf(item.datatype.value).group === 'instant'
  return dated
    ? html`<time>${item.value.replace('T', ' ').replace(/(\.\d+)?Z$/, ' UTC')}</time>`
    : html`<span class="text">${item.value}</span>`
}

function nested(viewer: Viewer, node: ResourceNode, brief: boolean): Html {
  const iri = iriOf(node)
  const { model } = viewer
  const hasPage = model.effectiveType(node.types).operationsByMethod.has('GET') && node.isResource
  const name =
    iri !== undefined && (hasPage ? resourceLink : link)(model, iri, nodeLabel(viewer, node))
  // A resource of the API has a page of its own.
  if (
    name &&
    (brief ||
      hasPage ||
      (!iri.includes('#') && model.effectiveType(node.types).operationsByMethod.has('GET')))
  )
    return name
  const entries = node.entries.filter((entry) => entry.values.length > 0)
  if (brief)
    return html`${entries.map((entry, at) => html`${at > 0 && ', '}${values(viewer, entry, true)}`)}`
  return html`${name}${fieldList(viewer, entries)}`
}
