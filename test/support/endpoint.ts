import express from 'express'
import oxigraph from 'oxigraph'
import { listen } from './server.js'

/** oxigraph behind the SPARQL protocol. `intercept` may answer a request in its place. */
export async function endpoint({ maxRows = Infinity } = {}) {
  const engine = new oxigraph.Store()
  const state = {
    engine,
    requests: [],
    intercept: undefined,
    url: '',
    send: async ({ update }) => engine.update(update),
    queries: () => state.requests.filter((one) => one.query).length,
  }
  const app = express().use(express.urlencoded({ limit: '50mb' }))
  app.post('/sparql', (req, res) => {
    // Like many real endpoints, it caps the length of a URL.
    if (req.originalUrl.length > 2000) return void res.sendStatus(414)
    state.requests.push({ ...req.body, authorization: req.get('authorization') })
    const run = () => {
      if (req.body.update) return engine.update(req.body.update)
      const results = JSON.parse(engine.query(req.body.query, { results_format: 'json' }) as string)
      results.results.bindings.splice(maxRows)
      return results
    }
    const answer = () => {
      try {
        res.json(run())
      } catch (error) {
        res.status(400).send(error.message)
      }
    }
    if (state.intercept) state.intercept(req, res, answer, run)
    else answer()
  })
  state.url = `${await listen(app)}/sparql`
  return state
}
