// The frame around every page.

import type { RenderRequest } from '../../formats/format.js'
import type { Model } from '../../model/model.js'
import { RESERVED } from '../../model/reserved-parameters.js'
import { titleOf } from '../../model/titles.js'
import { localName } from '../../rdf/iri.js'
import { hydra } from '../../rdf/namespaces.js'
import { objectsOf } from '../../rdf/terms.js'
import { attributes, html, type Child, type Html } from './html.js'
import { humanize } from './labels.js'
import { hrefOf, link, withQuery } from './links.js'
import type { Viewer } from './viewer.js'

export interface HtmlPage {
  readonly title: string
  /** A word above the title, such as the class. */
  readonly kind?: Child
  readonly main: Child
  readonly jsonLd?: Html
  /** The topic of live updates to what the page shows. */
  readonly topic?: string
}

export function collectionsOf(model: Model): string[] {
  return objectsOf(
    model.described.get(model.entryPoint) ?? [],
    model.entryPoint,
    hydra.collection,
  ).map(({ value }) => value)
}

export const collectionLabel = (iri: string): string => humanize(localName(iri.replace(/\/$/, '')))

export function layout(
  { model, languages }: Viewer,
  request: RenderRequest,
  { title, kind, main, jsonLd, topic }: HtmlPage,
): string {
  const apiTitle = titleOf(model, languages)
  const asset = (name: string): string | undefined =>
    hrefOf(model, `${model.documentationUrl}/explorer/${name}`)
  const tab = (iri: string, text: string): Html => {
    const current = request.url.split('?')[0] === iri
    return html`<a${attributes({ href: hrefOf(model, iri), 'aria-current': current && 'page' })}>${text}</a>`
  }
  const formats = request.formats.map(
    ({ name, label }) =>
      html`<li>${link(model, withQuery(request.url, [`${RESERVED.format.name}=`], `${RESERVED.format.name}=${name}`), label)}</li>`,
  )
  const { mercure } = request.links
  const hub = mercure && topic && hrefOf(model, `${mercure}?topic=${encodeURIComponent(topic)}`)
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title === apiTitle ? title : `${title} · ${apiTitle}`}</title>
        <link rel="icon" href="${asset('icon.svg')}" />
        <link rel="stylesheet" href="${asset('explorer.css')}" />
        <script type="module" src="${asset('explorer.js')}"></script>
        ${
          jsonLd !== undefined &&
          html`<script type="application/ld+json">
            ${jsonLd}
          </script>`
        }
      </head>
      <body${attributes({ 'data-base': model.base, 'data-hub': hub, 'data-languages': languages.join() })}>
        <a class="skip" href="#main">Skip to the content</a>
        <header>
          <a class="brand" href="${hrefOf(model, model.entryPoint)}"
            ><img src="${asset('icon.svg')}" alt="" width="26" height="26" />${apiTitle}</a
          >
          <nav aria-label="The API">
            ${collectionsOf(model).map((iri) => tab(iri, collectionLabel(iri)))}${tab(model.documentationUrl, 'Classes')}${tab(`${model.documentationUrl}/docs`, 'OpenAPI')}
          </nav>
          ${request.takesTokens && tokenForm(request)}
        </header>
        <main id="main"><p role="status" data-changed hidden>This has changed. <a href="">Reload</a></p>
          ${kind && html`<p class="kind">${kind}</p>`}
          <h1>${title}</h1>
          ${main}
        </main>
        ${
          formats.length > 0 &&
          jsonLd !== undefined &&
          html`<footer>
            <nav aria-label="Other formats">
              <span>Also as</span>
              <ul>
                ${formats}
              </ul>
            </nav>
          </footer>`
        }
      </body>
    </html> `.text
}

function tokenForm({ agent }: RenderRequest): Html {
  return html`<details class="token">
    <summary>${agent ? `Signed in as ${agent.sub}` : 'Sign in'}</summary>
    <form data-token>
      <label for="token">Bearer token</label>
      <input id="token" type="password" autocomplete="off" />
      <p class="buttons">
        <button>Use token</button
        ><button type="button" class="quiet" data-sign-out>Sign out</button>
      </p>
    </form>
  </details>`
}
