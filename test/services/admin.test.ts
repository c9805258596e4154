import assert from 'node:assert/strict'
import { execSync } from 'node:child_process'
import { join } from 'node:path'
import express from 'express'
import { openPage } from '../support/browser.js'
import { folder } from '../support/cleanup.js'
import { eventually, ROOT, served } from '../support/cli.js'
import { listen, serve } from '../support/server.js'
import { one } from '../support/shop.js'

/** Builds and serves the Admin, for the API that `start` starts with its origin allowed. */
async function startAdmin(start) {
  const [cwd, built] = [join(import.meta.dirname, 'admin'), folder()]
  execSync(
    `node "${join(ROOT, 'scripts/install.js')}" && npx esbuild app.js --bundle --log-level=error --outdir="${built}"`,
    { cwd },
  )
  const app = express().use(express.static(built))
  const origin = await listen(app)
  const api = await start(origin)
  app.get('/', (_req, res) =>
    res.send(
      `<div id="admin" data-entrypoint="${api.base.slice(0, -1)}"></div><script src="app.js"></script>`,
    ),
  )
  return { origin, api }
}

describe('services: API Platform Admin in Chromium', function () {
  this.timeout(600_000)

  it("shows the violation of a list's item at that list", async () => {
    const { origin, api } = await startAdmin((cors) =>
      serve(
        `ex:Sheet box:collection </sheets> ; ${one('ex:name', 'string')} ; sh:property
          [ sh:path ex:tag ; sh:datatype xsd:string ; sh:maxLength 3 ; sh:message "Too long." ],
          [ sh:path ex:row ; sh:node [ ${one('ex:n', 'integer', 'sh:minInclusive 0 ; sh:message "Too low."')} ] ] .`,
        {
          cors: [cors],
          seed: '</sheets/a> a ex:Sheet ; ex:name "a" ; ex:tag "a", "long" ; ex:row [ ex:n 1 ], [ ex:n -1 ] .',
        },
      ),
    )
    const { page } = await openPage()
    await page.goto(`${origin}/#/sheets/${encodeURIComponent(`${api.base}sheets/a`)}`)
    await page.locator('input[name=name][value=a]').fill('b')
    const answer = page.waitForResponse((response) => response.status() === 422)
    await page.getByRole('button', { name: 'Save' }).click()
    const { violations } = await (await answer).json()
    assert.deepEqual(violations.map(({ propertyPath }) => propertyPath).sort(), [
      'row[1].n',
      'tag[1]',
    ])
    await page.locator('.ra-input-tag', { hasText: 'Too long.' }).waitFor()
    await page.locator('.ra-input-row', { hasText: 'Too low.' }).waitFor()
  })

  it('lists, filters, sorts, creates, shows an error, edits and deletes', async () => {
    const { origin, api } = await startAdmin((cors) => served(['--memory', '--cors', cors]))
    const { page } = await openPage({ viewport: { width: 1600, height: 1000 } })
    const shows = (names) =>
      eventually(
        async () => assert.deepEqual(await page.locator('td.column-name').allTextContents(), names),
        20_000,
      )
    const stored = async (name) => (await api.get(`/books?name=${name}`)).body['hydra:member']
    await page.goto(`${origin}/#/books`)
    // Admin starts with order[id]=ASC.
    await shows([
      'The Decline and Fall of the Roman Empire',
      'Frankenstein',
      'The Last Man',
      'On the Origin of Species',
    ])
    await page.locator('th.column-name span').first().click()
    await shows([
      'Frankenstein',
      'On the Origin of Species',
      'The Decline and Fall of the Roman Empire',
      'The Last Man',
    ])
    await page.getByRole('button', { name: 'Add filter' }).click()
    await page.locator('[data-key="name"]').click()
    await page.locator('input[name=name]').fill('last')
    await shows(['The Last Man'])

    await page.getByRole('link', { name: 'Create' }).click()
    await page.locator('input[name=isbn]').fill('12')
    await page.locator('input[name=name]').fill('Mathilda')
    await page.getByRole('button', { name: 'Save' }).click()
    await page.locator('.ra-input-isbn', { hasText: 'Give one ISBN of 13 digits.' }).waitFor()
    await page.locator('input[name=isbn]').fill('9780000000002')
    await page.getByRole('button', { name: 'Save' }).click()
    const [book] = await eventually(async () =>
      (await stored('Mathilda')).length === 1 ? stored('Mathilda') : assert.fail('not created'),
    )

    const edit = `${origin}/#/books/${encodeURIComponent(book['@id'])}`
    await page.waitForURL((url) => !url.hash.endsWith('create'))
    await page.goto(edit)
    await page.locator('input[name=name][value=Mathilda]').fill('Valperga')
    await page.getByRole('button', { name: 'Save' }).click()
    await eventually(async () => assert.equal((await stored('Valperga'))[0]?.isbn, '9780000000002'))
    await page.waitForURL((url) => url.href !== edit)
    await page.goto(edit)
    await page.getByRole('button', { name: 'Delete' }).click()
    await page.getByRole('button', { name: 'Confirm' }).click()
    await eventually(async () => assert.deepEqual(await stored('Valperga'), []))
  })
})
