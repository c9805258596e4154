// The page of a collection.

import { parsePairs } from '../../formats/form.js'
import { pageLinks } from '../../formats/plain.js'
import { lookupUrlOf, withParameters } from '../../model/addresses.js'
import { inFormOrder, isNaming } from '../../model/fields.js'
import type { Field } from '../../model/model.js'
import { RESERVED } from '../../model/reserved-parameters.js'
import { entryOf, iriOf, type Item, type ResourceNode } from '../../model/tree.js'
import type { Page } from '../../model/view.js'
import { parametersOf, type Parameter } from '../../operations/query/parameters.js'
import { datatypeOf, isNumeric } from '../../rdf/datatypes/table.js'
import { hydra } from '../../rdf/namespaces.js'
import { inputAttributes, optionsOf, pickerFor, selectInput, YES_OR_NO } from './form-inputs.js'
import { attributes, html, type Child, type Html } from './html.js'
import { fieldLabel, nodeLabel } from './labels.js'
import { hrefOf, link, resourceLink, withQuery } from './links.js'
import { values } from './values.js'
import type { Viewer } from './viewer.js'

const MAX_COLUMNS = 8

/** Returns a collection's filter form, its table of members and its pager. */
export function collectionSections(
  viewer: Viewer,
  node: ResourceNode,
  page: Page,
  url: string,
): Html {
  const members = entryOf(node, hydra.member)?.values ?? []
  return html`${filters(viewer, page, url)}
  ${members.length > 0 ? table(viewer, members, page, url) : html`<p class="empty">There is nothing to show.</p>`}
  ${pager(viewer, node, page)}`
}

function filters(viewer: Viewer, { membership }: Page, url: string): Child {
  const { byName, searched } = parametersOf(viewer.model, membership.members)
  const [path = '', query = ''] = url.split(/\?(.*)/s)
  const given = parsePairs(query, 'bad-parameter').filter(
    ([name, value]) => name !== RESERVED.page.name && value !== '',
  )
  const valueOf = (name: string): string => given.find(([key]) => key === name)?.[1] ?? ''
  const shown = [...byName.values()].filter(({ test, fieldPath, name }) => {
    const ranged = byName.has(`${name}[gte]`)
    return (
      fieldPath.length === 1 &&
      !ranged &&
      (['gte', 'lte', 'exists'].includes(test) || !name.includes('['))
    )
  })
  if (shown.length + searched.length === 0) return undefined
  const names = new Set([RESERVED.search.name, ...shown.map(({ name }) => name)])
  const others = given.filter(
    ([name], at) => !names.has(name) || given.findIndex(([key]) => key === name) < at,
  )
  const address =
    path === lookupUrlOf(viewer.model) ? given.filter(([name]) => name === RESERVED.iri.name) : []
  const active = shown.some(({ name }) => valueOf(name))
  return html`<form class="filters" role="search" action="${hrefOf(viewer.model, path)}" data-filters>
    ${searched.length > 0 && html`<div class="search"><label for="filter-q">Search</label><input id="filter-q" type="search" name="${RESERVED.search.name}" value="${valueOf(RESERVED.search.name)}" /></div>`}
    ${shown.length > 0 && html`<details${attributes({ open: active || searched.length === 0 })}><summary>Filters</summary><div class="grid">${shown.map((one) => filter(viewer, one, valueOf(one.name)))}</div></details>`}
    ${others.map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}" />`)}
    <p class="buttons"><button>Apply</button>${given.length > address.length && link(viewer.model, withParameters(path, String(new URLSearchParams(address))), 'Clear')}</p>
  </form>`
}

function filter(viewer: Viewer, { name, field, test }: Parameter, value: string): Html {
  const own = { id: `filter-${name}`, name }
  const label = fieldLabel(viewer, field)
  const chosen = value ? [value] : []
  const picker = pickerFor(viewer, field)
  let control = html`<input${attributes({ ...own, ...inputAttributes(field), value })} />`
  if (test === 'exists' || datatypeOf(field.datatype).group === 'boolean')
    control = selectInput(own, YES_OR_NO, chosen)
  else if (test === 'equal' && (picker ?? optionsOf(viewer, field).length > 0))
    control = selectInput({ ...own, ...picker }, optionsOf(viewer, field), chosen)
  const words: Partial<Record<string, string>> = {
    gte: `${label} from`,
    lte: `${label} to`,
    exists: `Has ${label.toLowerCase()}`,
  }
  return html`<div class="input">
    <label for="${own.id}">${words[test] ?? label}</label>${control}
  </div>`
}

function table(
  viewer: Viewer,
  members: readonly Item[],
  { membership, query }: Page,
  url: string,
): Html {
  const { byName } = parametersOf(viewer.model, membership.members)
  const nodes = members.filter((member) => member.termType === 'Node')
  const fields = inFormOrder(membership.members.shape.fields)
  const naming = fields.find((field) => isNaming(field) && field.readable)
  const cellOf = (node: ResourceNode, field: Field): Item[] =>
    node.entries.find((entry) => entry.field?.key === field.key)?.values ?? []
  const columns = fields
    .filter((field) => field !== naming && nodes.some((node) => cellOf(node, field).length > 0))
    .slice(0, MAX_COLUMNS - 1)
  const align = (field: Field): string | undefined =>
    isNumeric(field.datatype) ? 'number' : undefined

  const heading = (field: Field): Html => {
    const [sort] = query.order
    const current =
      sort?.path.length === 1 && sort.path[0] === field.property && !field.inverse
        ? sort
        : undefined
    const next = `order[${field.key}]=${current && !current.descending ? 'desc' : 'asc'}`
    const text = byName.has(`order[${field.key}]`)
      ? link(
          viewer.model,
          withQuery(url, [`${RESERVED.page.name}=`, 'order['], next),
          fieldLabel(viewer, field),
        )
      : fieldLabel(viewer, field)
    return html`<th
      scope="col"
      ${attributes({ class: align(field), 'aria-sort': current && (current.descending ? 'descending' : 'ascending') })}
    >
      ${text}
    </th>`
  }
  const row = (member: Item): Html => {
    const node = member.termType === 'Node' ? member : undefined
    const cells = columns.map(
      (field) =>
        html`<td${attributes({ class: align(field) })}>${node && values(viewer, { field, values: cellOf(node, field) }, true)}</td>`,
    )
    return html`<tr>
      <th scope="row">${resourceLink(viewer.model, iriOf(member) ?? '', node && nodeLabel(viewer, node))}</th>
      ${cells}
    </tr>`
  }
  return html`<div class="table" role="region" aria-label="Members" tabindex="0">
    <table>
      <thead>
        <tr>
          ${naming ? heading(naming) : html`<th scope="col">Resource</th>`}${columns.map(heading)}
        </tr>
      </thead>
      <tbody>
        ${members.map(row)}
      </tbody>
    </table>
  </div>`
}

function pager(
  viewer: Viewer,
  node: ResourceNode,
  { query: { page, pageSize }, total, iris }: Page,
): Html {
  const links = new Map(pageLinks(node))
  const step = (rel: string, text: string, wanted: boolean): Child => {
    const iri = links.get(rel)
    return wanted && iri && link(viewer.model, iri, text)
  }
  const first = (page - 1) * pageSize
  const more = first + pageSize < total
  return html`<nav class="pager" aria-label="Pages">
    <span
      >${iris.length > 0 ? `${first + 1}–${first + iris.length} of ${total}` : `${total} in all`}</span
    >
    ${step('first', 'First', page > 1)}${step('prev', 'Previous', true)}${step('next', 'Next', true)}${step('last', 'Last', more)}
  </nav>`
}
