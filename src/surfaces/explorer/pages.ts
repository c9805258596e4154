// Chooses and renders the page for a document or an error.

import { membershipOf } from '../../description/membership.js'
import type { Failure } from '../../errors/problem.js'
import type { RenderInput, RenderRequest } from '../../formats/format.js'
import { compactWide } from '../../formats/json-ld/compaction.js'
import type { Model } from '../../model/model.js'
import { findDescribed } from '../../model/resource.js'
import { descriptionOf, titleOf } from '../../model/titles.js'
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
import { findLinkNames } from './link-names.js'
import { hrefOf, link, resourceLink, shortIri } from './links.js'
import { dataOf, fieldList } from './values.js'
import type { Viewer } from './viewer.js'

export async function renderDocument(
  document: RenderInput,
  request: RenderRequest,
  context?: OperationContext,
): Promise<string> {
  const { node, model, jsonLdContext, view } = document
  const languages = request.languages()
  const names =
    context && request.mayFollowLinks
      ? await findLinkNames(context, node, languages)
      : new Map<string, string>()
  const viewer = { model, languages, names }
  const page = pageFor(viewer, document, request)
  await pause()
  const forms = view && context && (await operationForms(context, viewer, view))
  await pause()
  const topic = view?.page
    ? view.effectiveType.classes.find(({ collection }) => collection)?.collection
    : view?.resource.revision && view.resource.iri
  const jsonLd = scriptData(await compactWide(node, model, jsonLdContext))
  await pause()
  return layout(viewer, request, { ...page, topic, main: [page.main, forms], jsonLd })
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
  return layout({ model, languages: request.languages(), names: new Map() }, request, {
    kind: `Error ${status}`,
    title,
    main,
  })
}

function pageFor(
  viewer: Viewer,
  { node, model, view }: RenderInput,
  request: RenderRequest,
): HtmlPage {
  const [iri, title] = [iriOf(node), titleOf(model, viewer.languages)]
  if (iri === model.documentation)
    return { kind: title, title: 'Classes', main: classSections(viewer) }
  if (view && iri === model.entryPoint && model.described.has(iri))
    return { title, main: entryPoint(viewer, node) }
  if (view?.page)
    return collectionPage(
      viewer,
      view,
      html`${collectionSections(viewer, node, view.page, request.url)}`,
    )
  // With no view, it is a handler's answer, and all of it is data.
  const entries = view ? dataOf(node) : node.entries
  const others = node.included.map(
    (other) =>
      html`<section>
        <h2>${other.isResource ? resourceLink(model, iriOf(other) ?? '', nodeLabel(viewer, other)) : nodeLabel(viewer, other)}</h2>
        ${fieldList(viewer, other.entries)}
      </section>`,
  )
  const label = nodeLabel(viewer, node)
  const path = iri && shortIri(model, iri)
  return {
    kind: [typesOf(viewer, node), path !== label && html` · ${path}`],
    title: label,
    main: [fieldList(viewer, entries), others],
  }
}

function collectionPage(
  viewer: Viewer,
  { node, resource: { iri, parent } }: View,
  sections: Html,
): HtmlPage {
  const label = nodeLabel(viewer, node)
  const title = parent
    ? fieldLabel(viewer, parent.field)
    : label === shortIri(viewer.model, iri)
      ? collectionLabel(iri)
      : label
  return {
    kind: parent ? resourceLink(viewer.model, parent.resource.iri) : 'Collection',
    title,
    main: [fieldList(viewer, dataOf(node)), sections],
  }
}

function typesOf({ model, languages }: Viewer, { types }: ResourceNode): Child {
  return types.map((type, at) => {
    const known = model.classes.get(type)
    return [
      at > 0 && ', ',
      known
        ? link(model, `${model.documentationUrl}#${known.name}`, titleOf(known, languages))
        : humanize(localName(type)),
    ]
  })
}

function entryPoint(viewer: Viewer, node: ResourceNode): Html {
  const { model, languages } = viewer
  const description = descriptionOf(model, languages)
  const collections = collectionsOf(model)
  const cards = collections.map((iri) => {
    const collection = findDescribed(model, iri)
    const member = collection && membershipOf(model, collection)?.members.classes[0]
    return html`<li>
      <a href="${hrefOf(model, iri)}"
        ><strong>${collectionLabel(iri)}</strong
        ><span>${(member && descriptionOf(member, languages)) ?? shortIri(model, iri)}</span></a
      >
    </li>`
  })
  const others = dataOf(node).filter(({ values }) => !collections.includes(iriOf(values[0]) ?? ''))
  return html`${description && html`<p class="lead">${description}</p>`}
    <ul class="cards">
      ${cards}
    </ul>
    ${fieldList(viewer, others)}`
}
