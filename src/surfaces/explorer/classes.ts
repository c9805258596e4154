// The page that documents the API's classes.

import type { ApiClass, Field, Model } from '../../model/model.js'
import { descriptionOf, titleOf } from '../../model/titles.js'
import { localName } from '../../rdf/iri.js'
import { dataClasses } from '../../routing/routes.js'
import { diagram } from './diagram.js'
import { html, type Child, type Html } from './html.js'
import { link } from './links.js'
import type { Viewer } from './viewer.js'

/** Returns the class diagram, and a section for each class. */
export function classSections(viewer: Viewer): Html {
  const { model, languages } = viewer
  const description = descriptionOf(model, languages)
  const classes = dataClasses(model)
  return html`${description && html`<p class="lead">${description}</p>`}${diagram(model, classes)}${classes.map((one) => section(viewer, one))}`
}

function section({ model, languages }: Viewer, apiClass: ApiClass): Html {
  const { iri, name, collection, shape, propertyOperations } = apiClass
  const [title, description] = [titleOf(apiClass, languages), descriptionOf(apiClass, languages)]
  const operations = [
    ...model.effectiveType([iri]).operationsByMethod.values(),
    ...propertyOperations.values(),
  ].flat()
  const rows = shape.fields.map(
    (field) =>
      html`<tr>
        <th scope="row"><code>${field.key}</code></th>
        <td>${typeOf(model, field)}</td>
        <td>${notesOn(field)}${descriptionOf(field, languages)}</td>
      </tr>`,
  )
  return html`<section aria-labelledby="${name}">
    <h2 id="${name}">${title}</h2>
    <p class="muted">${iri}${collection && html` · ${link(model, collection)}`}</p>
    ${description && html`<p>${description}</p>`}
    ${
      rows.length > 0 &&
      html`<div class="table" role="region" aria-label="The fields of ${name}" tabindex="0">
        <table class="keys">
          <thead>
            <tr>
              <th scope="col">Key</th>
              <th scope="col">Values</th>
              <th scope="col">Notes</th>
            </tr>
          </thead>
          <tbody>
            ${rows}
          </tbody>
        </table>
      </div>`
    }
    ${
      operations.length > 0 &&
      html`<ul class="values operations">
        ${operations.map((one) => html`<li><span class="method ${one.method.toLowerCase()}">${one.method}</span> ${titleOf(one, languages)}</li>`)}
      </ul>`
    }
  </section>`
}

function typeOf(
  model: Model,
  { range, nested, datatype, choices, isIri: isLink, many, subcollection, branches }: Field,
): Child {
  const target = model.classes.get(range ?? '')
  const parts = nested?.fields.length
    ? `{ ${nested.fields.map(({ key }) => key).join(', ')} }`
    : undefined
  const named =
    choices.length > 0
      ? choices.map(({ value }) => value).join(' | ')
      : (branches.length > 0 ? branches : [{ datatype, range, isIri: isLink }])
          .map((one) => localName(one.datatype ?? one.range ?? (one.isIri ? 'IRI' : 'any')))
          .join(' | ')
  return [
    subcollection ? 'collection of ' : many && 'list of ',
    target ? html`<a href="#${target.name}">${target.name}</a>` : (parts ?? named),
  ]
}

function notesOn(field: Field): Child {
  const notes = {
    required: field.required && field.writable,
    'read-only': !field.writable,
    'write-only': !field.readable,
    unique: field.unique,
    embedded: field.embed,
    filter: field.filters.length > 0,
    sortable: field.sortable,
    deprecated: field.deprecated,
  }
  return [
    Object.entries(notes).map(
      ([note, applies]) => applies && html`<span class="tag">${note}</span> `,
    ),
  ]
}
