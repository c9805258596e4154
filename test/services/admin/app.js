import { HydraAdmin } from '@api-platform/admin'
import { createElement } from 'react'
import { createRoot } from 'react-dom/client'

const root = document.querySelector('#admin')
createRoot(root).render(createElement(HydraAdmin, { entrypoint: root.dataset.entrypoint }))
