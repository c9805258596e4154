// An orchard on labyrinth. With the argument "guarded", Web Access Control judges each request.
const { hydraBox } = require('@hydrofoil/labyrinth')
const clownface = require('clownface')
const express = require('express')
const rdfRequest = require('express-rdf-request')
const Api = require('hydra-box/Api')
const accessControl = require('hydra-box-web-access-control').default
const rdf = require('rdf-ext')
const StreamClient = require('sparql-http-client/StreamClient')

const [endpointUrl, kind] = process.argv.slice(2)

function signIn(req, res, next) {
  const name = req.get('X-User')
  if (name)
    req.agent = clownface({ dataset: rdf.dataset() }).namedNode(
      `http://orchard.example/agents/${name}`,
    )
  // labyrinth logs its hooks here.
  req.knossos = { log() {} }
  next()
}

function mapErrors(error, req, res, _next) {
  if (!error.status && !(error instanceof RangeError)) console.error(error)
  res.sendStatus(error instanceof RangeError ? 409 : (error.status ?? 500))
}

async function main() {
  const api = Api.fromFile('api.ttl', { path: '/api', codePath: __dirname })
  const resource =
    kind === 'guarded' ? [accessControl({ client: new StreamClient({ endpointUrl }) })] : []
  const app = express().set('boxturtle', { errors: 'next' }).use(signIn, rdfRequest.resource())
  app.use(await hydraBox({ api, sparql: { endpointUrl }, middleware: { resource } }), mapErrors)
  const server = app.listen(0, '127.0.0.1', () => console.log(server.address().port))
}

void main()
