import assert from 'node:assert/strict'
import express from 'express'
import { Tokens } from '../../src/access/tokens.js'
import { openPage } from '../support/browser.js'
import { listen, serve } from '../support/server.js'
import { one } from '../support/shop.js'

describe('services: a page of another origin, in Chromium', () => {
  for (const way of ['parameter', 'cookie']) {
    it(`signs in to live updates by the ${way}`, async () => {
      const origin = await listen(express().get('/', (_req, res) => res.send('<p>A page')))
      const jwt = { secret: 'x'.repeat(32) }
      const { base, post } = await serve(
        `ex:Note box:collection </notes> ; ${one('ex:text', 'string')} ;
          box:allowRead [ box:role "staff" ] ; box:allowWrite [ box:role "staff" ] .`,
        { jwt, cors: [origin] },
      )
      const token = await new Tokens(jwt).issue({ sub: 'ann', roles: ['staff'] })
      const { page } = await openPage()
      await page.goto(origin)
      if (way === 'cookie')
        await page.context().addCookies([{ name: 'mercureAuthorization', value: token, url: base }])
      const url = `${base}.well-known/mercure?topic=*${way === 'cookie' ? '' : `&authorization=${token}`}`
      await page.evaluate(`new Promise((resolve, reject) => {
        const source = new EventSource(${JSON.stringify(url)}, { withCredentials: ${way === 'cookie'} })
        window.heard = new Promise((hear) => (source.onmessage = ({ data }) => hear(JSON.parse(data).text)))
        Object.assign(source, { onopen: () => resolve(), onerror: () => reject(new Error('refused')) })
      })`)
      await post('/notes', { text: 'for staff' }, { authorization: `Bearer ${token}` })
      assert.equal(await page.evaluate('window.heard'), 'for staff')
    })
  }
})
