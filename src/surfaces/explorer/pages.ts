// Chooses and renders the page for a document or an error.

import { membershipOf } from '../../description/membership.js'
import type { Failure } from '../../errors/problem.js'
import type { RenderInput, RenderRequest } from '../../formats/format.js'
import { compactWide } from '../../formats/json-ld/compaction.js'
import type { Model } from '../../model/model.js'
import { findDescribed } from '../../model/resource.js'
import { iriOf, type ResourceNode } from '../../model/tree.js'
import type { View } from '../../model/view.js'
import type { OperationContext } from '../../operations/operation-context.js'
import { localName } from '../../rdf/iri.js'
import { pause } from '../../util/pacing.js'
import { classSections } from './classes.js'
import { collectionSections } from './collection.js'
import { operationForms } from './forms.js'
import { html, scriptData, type Child, type Html } from './html.js'
import { fieldLabel, humanize, nodeLabel } from './labels.js'
import { collectionLabel, collectionsOf, layout, type HtmlPage } from './layout.js'
import { hrefOf, link, shortIri } from './links.js'
import { dataOf, fieldList } from './values.js'

export async function renderDocument(
  document: RenderInput,
  request: RenderRequest,
  context?: OperationContext,
): Promise<string> {
  const { node, model, jsonLdContext, view } = document
  const page = pageFor(document, request)
  await pause()
  const forms = view && context && (await operationForms(context, view))
  await pause()
  const topic = view?.page
    ? view.effectiveType.classes.find(({ collection }) => collection)?.collection
    : view?.resource.revision && view.resource.iri
  const jsonLd = scriptData(await compactWide(node, model, jsonLdContext))
  await pause()
  return layout(model, request, { ...page, topic, main: [page.main, forms], jsonLd })
}

export function renderFailure(
  { status, title, detail, hint, violations }: Failure,
  model: Model,
  request: RenderRequest,
): string {
  const list = violations?.map(
    ({ propertyPath, message }) => html`<li><code>${propertyPath}</code> ${message}</li>`,
  )
  const advice =
    status === 401 && request.takesTokens
      ? 'Choose “Sign in” to enter a token, or to remove one.'
      : hint
  const main = html`${
    list
      ? html`<ul>
          ${list}
        </ul>`
      : html`<p class="lead">${detail}</p>`
  }${advice && html`<p>${advice}</p>`}`
  return layout(model, request, { kind: `Error ${status}`, title, main })
}

function pageFor({ node, model, view }: RenderInput, request: RenderRequest): HtmlPage {
  const iri = iriOf(node)
  if (iri === model.documentation)
    return { kind: model.title, title: 'Classes', main: classSections(model) }
  if (view && iri === model.entryPoint && model.described.has(iri))
    return { title: model.title, main: entryPoint(model, node) }
  if (view?.page)
    return collectionPage(
      model,
      view,
      html`${collectionSections(model, node, view.page, request.url)}`,
    )
  // With no view, it is a handler's answer, and all of it is data.
  const entries = view ? dataOf(node) : node.entries
  const others = node.included.map(
    (other) =>
      html`<section>
        <h2>${nodeLabel(model, other)}</h2>
        ${fieldList(model, other.entries)}
      </section>`,
  )
  const label = nodeLabel(model, node)
  const path = iri && shortIri(model, iri)
  return {
    kind: [typesOf(model, node), path !== label && html` · ${path}`],
    title: label,
    main: [fieldList(model, entries), others],
  }
}

function collectionPage(
  model: Model,
  { node, resource: { iri, parent } }: View,
  sections: Html,
): HtmlPage {
  const label = nodeLabel(model, node)
  const title = parent
    ? fieldLabel(parent.field)
    : label === shortIri(model, iri)
      ? collectionLabel(iri)
      : label
  return {
    kind: parent ? link(model, parent.resource.iri) : 'Collection',
    title,
    main: [fieldList(model, dataOf(node)), sections],
  }
}

function typesOf(model: Model, { types }: ResourceNode): Child {
  return types.map((type, at) => {
    const known = model.classes.get(type)
    return [
      at > 0 && ', ',
      known
        ? link(model, `${model.documentationUrl}#${known.name}`, known.title)
        : humanize(localName(type)),
    ]
  })
}

function entryPoint(model: Model, node: ResourceNode): Html {
  const collections = collectionsOf(model)
  const cards = collections.map((iri) => {
    const collection = findDescribed(model, iri)
    const member = collection && membershipOf(model, collection)?.members.classes[0]
    return html`<li>
      <a href="${hrefOf(model, iri)}"
        ><strong>${collectionLabel(iri)}</strong
        ><span>${member?.description ?? shortIri(model, iri)}</span></a
      >
    </li>`
  })
  const others = dataOf(node).filter(({ values }) => !collections.includes(iriOf(values[0]) ?? ''))
  return html`${model.description && html`<p class="lead">${model.description}</p>`}
    <ul class="cards">
      ${cards}
    </ul>
    ${fieldList(model, others)}`
}
