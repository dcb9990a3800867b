openapi: 3.1.0
info:
  title: receiptd
  version: '1'
  summary: A print spooler for receipt printers.
  description: |
    Post a receipt as JSON. receiptd syncs it to disk, lays it out for the printer's model, prints it, and says
    `printed` only when the printer has confirmed it.

    Until the file has a token or an admin token is made, no route needs one.
    From then on a route needs the scope that its `security` names: `print`
    includes `read`, `admin` includes all, and `raw` adds printer bytes to `print`. Every route refuses a foreign
    `Host` or an unlisted `Origin` with 403. `HEAD` works wherever `GET` does, except for events. Any body may
    have `Content-Encoding: gzip`.

    The schemas give the plain form of a job. The daemon also takes what is clearly meant: any case and punctuation in
    a choice (`"EAN-13"`), a number in a string, and `null` for an optional field.
  license: {name: MIT, identifier: MIT}
servers:
  - url: http://127.0.0.1:9631
    description: The default address.
tags:
  - {name: Jobs, description: 'Print, follow and preview receipts.'}
  - {name: Printers, description: The state of each printer and what an operator can do about it.}
  - {name: Set-up, description: 'Printers, groups and tokens without a file. These need an admin whom nothing confines.'}
  - {name: Logos, description: Images that jobs use by name.}
  - {name: Events, description: 'Changes as they happen, by stream or by webhook.'}
  - {name: Sites, description: The sites of a fleet. Only a hub has these; any other daemon answers 404 `not_a_hub`.}
  - {name: Service, description: 'Health, metrics and the dashboard.'}

paths:
  /v1/jobs:
    post:
      operationId: submitJob
      tags: [Jobs]
      summary: Print a job
      description: |
        Answers once the job is synced to disk. A refused job prints nothing and stores nothing.

        The body is read as JSON whatever its `Content-Type`, in UTF-8, UTF-16 or the `charset` named there. One that
        begins like a PNG, a JPEG or a PDF is printed as that. Any other `application/octet-stream` with `?printer=` is
        printer bytes, sent as they are. Those and `raw` blocks need the `raw` scope.
      security: [{bearer: [print]}]
      parameters:
        - $ref: '#/components/parameters/Wait'
        - $ref: '#/components/parameters/Target'
        - $ref: '#/components/parameters/IdempotencyKey'
      requestBody: {$ref: '#/components/requestBodies/JobOrBytes'}
      responses:
        '200': {$ref: '#/components/responses/JobAtRest'}
        '202': {$ref: '#/components/responses/JobAccepted'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/UnsupportedEncoding'}
        '422': {$ref: '#/components/responses/Invalid'}
        '429': {$ref: '#/components/responses/QueueFull'}
        '507': {$ref: '#/components/responses/DiskFull'}
        default: {$ref: '#/components/responses/Failure'}
    get:
      operationId: listJobs
      tags: [Jobs]
      summary: List jobs, newest first
      security: [{bearer: [read]}]
      parameters:
        - $ref: '#/components/parameters/OfPrinter'
        - $ref: '#/components/parameters/InState'
        - $ref: '#/components/parameters/Limit'
        - $ref: '#/components/parameters/Cursor'
      responses:
        '200':
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [jobs, next]
                properties:
                  jobs: {type: array, items: {$ref: '#/components/schemas/Job'}}
                  next: {type: [string, 'null'], description: 'The cursor of the next page, or null on the last.'}
              example: {jobs: [], next: null}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/jobs/{id}:
    parameters: [{$ref: '#/components/parameters/JobId'}]
    get:
      operationId: getJob
      tags: [Jobs]
      summary: Get a job
      security: [{bearer: [read]}]
      parameters: [{$ref: '#/components/parameters/Wait'}]
      responses:
        '200': {$ref: '#/components/responses/Job'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/jobs/{id}/preview:
    parameters: [{$ref: '#/components/parameters/JobId'}]
    get:
      operationId: previewJob
      tags: [Jobs]
      summary: See a job's paper
      description: What the emulator makes of the job's bytes on its printer's model.
      security: [{bearer: [read]}]
      parameters: [{$ref: '#/components/parameters/Format'}]
      responses:
        '200': {$ref: '#/components/responses/Paper'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/jobs/{id}/cancel:
    parameters: [{$ref: '#/components/parameters/JobId'}]
    post:
      operationId: cancelJob
      tags: [Jobs]
      summary: Cancel a queued or held job
      security: [{bearer: [print]}]
      responses:
        '200': {$ref: '#/components/responses/Job'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/jobs/{id}/release:
    parameters: [{$ref: '#/components/parameters/JobId'}]
    post:
      operationId: releaseJob
      tags: [Jobs]
      summary: Release a held or stranded job
      description: |
        It takes the next turn, and prints under the reprint mark without opening the drawer. A group's job that was
        started on a member that is now down moves to a healthy one. A job with raw bytes also needs the `raw` scope.
      security: [{bearer: [print]}]
      responses:
        '200': {$ref: '#/components/responses/Job'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/jobs/{id}/reprint:
    parameters: [{$ref: '#/components/parameters/JobId'}]
    post:
      operationId: reprintJob
      tags: [Jobs]
      summary: Print a finished job again
      description: Makes a new job with `reprint_of`. It prints under the reprint mark and never opens the drawer.
      security: [{bearer: [print]}]
      parameters:
        - $ref: '#/components/parameters/Wait'
        - $ref: '#/components/parameters/IdempotencyKey'
      responses:
        '200': {$ref: '#/components/responses/JobAtRest'}
        '202': {$ref: '#/components/responses/JobAccepted'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        '429': {$ref: '#/components/responses/QueueFull'}
        '507': {$ref: '#/components/responses/DiskFull'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/preview:
    post:
      operationId: preview
      tags: [Jobs]
      summary: See the paper of a job without printing it
      security: [{bearer: [read]}]
      parameters:
        - $ref: '#/components/parameters/Format'
        - $ref: '#/components/parameters/Target'
      requestBody: {$ref: '#/components/requestBodies/JobOrBytes'}
      responses:
        '200': {$ref: '#/components/responses/Paper'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/UnsupportedEncoding'}
        '422': {$ref: '#/components/responses/Invalid'}
        default: {$ref: '#/components/responses/Failure'}

  /v1/printers:
    get:
      operationId: listPrinters
      tags: [Printers]
      summary: List printers and groups
      security: [{bearer: [read]}]
      responses:
        '200':
          description: All of them.
          content:
            application/json:
              schema:
                type: object
                required: [printers, groups]
                properties:
                  printers: {type: array, items: {$ref: '#/components/schemas/Printer'}}
                  groups: {type: array, items: {$ref: '#/components/schemas/Group'}}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/printers/{name}:
    parameters: [{$ref: '#/components/parameters/PrinterName'}]
    get:
      operationId: getPrinter
      tags: [Printers]
      summary: Get a printer
      security: [{bearer: [read]}]
      responses:
        '200': {$ref: '#/components/responses/Printer'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        default: {$ref: '#/components/responses/Failure'}
    put:
      operationId: putPrinter
      tags: [Set-up]
      summary: Add or change a printer
      description: >-
        A printer that is in the middle of a job gets its new settings after it.
      security: [{bearer: [admin]}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/PrinterSettings'}
      responses:
        '200':
          description: Changed.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Printer'}
        '201':
          description: Added.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Printer'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        default: {$ref: '#/components/responses/Failure'}
    delete:
      operationId: deletePrinter
      tags: [Set-up]
      summary: Remove a printer
      description: >-
        Its jobs stay. It leaves its groups, and a group with no other member goes too.
      security: [{bearer: [admin]}]
      responses:
        '204': {description: Removed.}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/printers/{name}/pause:
    parameters: [{$ref: '#/components/parameters/PrinterName'}]
    post:
      operationId: pausePrinter
      tags: [Printers]
      summary: Start no more jobs
      description: Jobs are still accepted, and wait. The pause outlives a restart.
      security: [{bearer: [admin]}]
      responses:
        '200': {$ref: '#/components/responses/Printer'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/printers/{name}/resume:
    parameters: [{$ref: '#/components/parameters/PrinterName'}]
    post:
      operationId: resumePrinter
      tags: [Printers]
      summary: End a pause
      security: [{bearer: [admin]}]
      responses:
        '200': {$ref: '#/components/responses/Printer'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/printers/{name}/recover:
    parameters: [{$ref: '#/components/parameters/PrinterName'}]
    post:
      operationId: recoverPrinter
      tags: [Printers]
      summary: Try to recover from a jam
      description: For when automatic recovery has given up and a person has cleared the cause. Answers before the try.
      security: [{bearer: [admin]}]
      responses:
        '200': {$ref: '#/components/responses/Printer'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/printers/{name}/new-roll:
    parameters: [{$ref: '#/components/parameters/PrinterName'}]
    post:
      operationId: startRoll
      tags: [Printers]
      summary: Say that a full roll is in
      description: |
        The count of `roll_left_mm` starts again.
      security: [{bearer: [print]}]
      responses:
        '200': {$ref: '#/components/responses/Printer'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '507': {$ref: '#/components/responses/DiskFull'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/printers/{name}/trace:
    parameters: [{$ref: '#/components/parameters/PrinterName'}]
    get:
      operationId: getTrace
      tags: [Printers]
      summary: The latest bytes to and from a printer
      description: >-
        The last 400 entries or 64 KB, oldest first, since the printer's settings were last loaded. It holds the
        receipts of every caller, so a token with `own_jobs` is refused.
      security: [{bearer: [admin]}]
      responses:
        '200':
          description: The trace.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Trace'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/printers/{name}/test:
    parameters: [{$ref: '#/components/parameters/PrinterName'}]
    post:
      operationId: printTestPage
      tags: [Printers]
      summary: Print a test page
      description: It shows the width, code pages, an image, symbols and the cut.
      security: [{bearer: [print]}]
      parameters:
        - $ref: '#/components/parameters/Wait'
        - $ref: '#/components/parameters/IdempotencyKey'
      responses:
        '200': {$ref: '#/components/responses/JobAtRest'}
        '202': {$ref: '#/components/responses/JobAccepted'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/QueueFull'}
        '507': {$ref: '#/components/responses/DiskFull'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/printers/{name}/faults:
    parameters: [{$ref: '#/components/parameters/PrinterName'}]
    put:
      operationId: setFaults
      tags: [Printers]
      summary: Set the faults of a virtual printer
      description: Faults that are left out stay as they are. Any other printer gives 409 `not_virtual`.
      security: [{bearer: [admin]}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/FaultChanges'}
            example: {paper_out: true}
      responses:
        '200': {$ref: '#/components/responses/Printer'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        default: {$ref: '#/components/responses/Failure'}

  /v1/groups/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string}, example: counter}]
    put:
      operationId: putGroup
      tags: [Set-up]
      summary: Add or change a group
      security: [{bearer: [admin]}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/GroupSettings'}
      responses:
        '200':
          description: Changed.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Group'}
        '201':
          description: Added.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Group'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        default: {$ref: '#/components/responses/Failure'}
    delete:
      operationId: deleteGroup
      tags: [Set-up]
      summary: Remove a group
      security: [{bearer: [admin]}]
      responses:
        '204': {description: Removed.}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/discover:
    post:
      operationId: discoverPrinters
      tags: [Set-up]
      summary: Find printers
      description: >-
        It lists the attached ones and searches the local networks, which takes 3 s.
      security: [{bearer: [admin]}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                host: {type: string, description: 'Asks this `HOST[:PORT]`, in place of the networks.'}
                network: {type: boolean, description: Whether to search the networks.}
      responses:
        '200':
          description: What answered.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Findings'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '422': {$ref: '#/components/responses/Invalid'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/setup:
    get:
      operationId: getSetup
      tags: [Set-up]
      summary: What was made through these routes, and the models
      security: [{bearer: [admin]}]
      responses:
        '200':
          description: The set-up.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Setup'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/network:
    put:
      operationId: putNetwork
      tags: [Set-up]
      summary: Listen on every address, or only on loopback
      description: >-
        Opening needs an admin token to exist, and closing works only from the machine itself. An address from the
        file, the command line or systemd cannot be changed.
      security: [{bearer: [admin]}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [shared]
              properties: {shared: {type: boolean}}
      responses:
        '200':
          description: It is in force.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Network'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/tokens:
    get:
      operationId: listTokens
      tags: [Set-up]
      summary: List the tokens, without their secrets
      security: [{bearer: [admin]}]
      responses:
        '200':
          description: The tokens.
          content:
            application/json:
              schema:
                type: object
                required: [tokens]
                properties: {tokens: {type: array, items: {$ref: '#/components/schemas/Token'}}}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        default: {$ref: '#/components/responses/Failure'}
    post:
      operationId: makeToken
      tags: [Set-up]
      summary: Make a token
      description: >-
        The secret is given only now. Once there is an admin token with neither `printers` nor `own_jobs`, every
        caller needs a token.
      security: [{bearer: [admin]}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewToken'}
      responses:
        '201':
          description: Made.
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Token'}
                  - {type: object, required: [secret], properties: {secret: {type: string}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/tokens/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string}, example: pos}]
    delete:
      operationId: deleteToken
      tags: [Set-up]
      summary: Delete a token
      description: >-
        A token cannot delete itself, so the last admin token stays.
      security: [{bearer: [admin]}]
      responses:
        '204': {description: Deleted.}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        default: {$ref: '#/components/responses/Failure'}

  /v1/logos:
    get:
      operationId: listLogos
      tags: [Logos]
      summary: List logos
      security: [{bearer: [read]}]
      responses:
        '200':
          description: All of them.
          content:
            application/json:
              schema:
                type: object
                required: [logos]
                properties:
                  logos: {type: array, items: {$ref: '#/components/schemas/Logo'}}
              example: {logos: [{name: shop}]}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/logos/{name}:
    parameters: [{$ref: '#/components/parameters/LogoName'}]
    get:
      operationId: getLogo
      tags: [Logos]
      summary: Get a logo
      security: [{bearer: [read]}]
      responses:
        '200':
          description: The file as it was stored.
          content:
            image/png: {schema: {$ref: '#/components/schemas/Bytes'}}
            image/jpeg: {schema: {$ref: '#/components/schemas/Bytes'}}
            image/svg+xml: {schema: {$ref: '#/components/schemas/Bytes'}}
            image/webp: {schema: {$ref: '#/components/schemas/Bytes'}}
            image/gif: {schema: {$ref: '#/components/schemas/Bytes'}}
            image/bmp: {schema: {$ref: '#/components/schemas/Bytes'}}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        default: {$ref: '#/components/responses/Failure'}
    put:
      operationId: putLogo
      tags: [Logos]
      summary: Store a logo
      description: Jobs that were already accepted keep the image that they were accepted with.
      security: [{bearer: [admin]}]
      requestBody: {$ref: '#/components/requestBodies/Picture'}
      responses:
        '200': {$ref: '#/components/responses/Logo'}
        '201': {$ref: '#/components/responses/Logo'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/UnsupportedEncoding'}
        '422': {$ref: '#/components/responses/Invalid'}
        '507': {$ref: '#/components/responses/DiskFull'}
        default: {$ref: '#/components/responses/Failure'}
    delete:
      operationId: deleteLogo
      tags: [Logos]
      summary: Delete a logo
      security: [{bearer: [admin]}]
      responses:
        '204': {description: Deleted.}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        default: {$ref: '#/components/responses/Failure'}

  /v1/events:
    get:
      operationId: streamEvents
      tags: [Events]
      summary: Follow jobs and printers
      description: |
        Server-sent events. The stream opens with `retry:` and the current `id:`, and has a `: heartbeat` comment when
        idle. A reader that falls far behind is disconnected, and can resume.

        | `event` | `data` |
        |---|---|
        | `job` | a `Job`; on a hub a `SiteJob` |
        | `printer` | a `PrinterStatus`; on a hub with `site` added |
        | `site` | a `SiteStatus`; only on a hub, and with no `id` |
        | `gap` | a `detail`: events after the given id are gone, so load the state afresh |
      security: [{bearer: [read]}]
      parameters:
        - {name: Last-Event-ID, in: header, description: Resume after this event., schema: {type: string}}
        - {name: last_event_id, in: query, description: The same as the header., schema: {type: string}}
        - name: source
          in: query
          description: On a hub, `local` gives the events of its own printers and not those of the sites.
          schema: {type: string, enum: [local, sites]}
      responses:
        '200':
          description: The stream.
          content:
            text/event-stream:
              schema: {type: string}
              example: |
                id: 42
                event: printer
                data: {"name":"till","state":"blocked","reasons":["paper_out"],"detail":null,"paused":false,"drawer":"closed","queued":1,"since":"2026-03-14T09:26:53.589Z","profile":"sweda-si-300","warnings":[]}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/Failure'}

  /v1/sites:
    get:
      operationId: listSites
      tags: [Sites]
      summary: List sites with their printers
      security: [{bearer: [read]}]
      responses:
        '200':
          description: All sites that the hub has heard of.
          content:
            application/json:
              schema:
                type: object
                required: [sites]
                properties:
                  sites: {type: array, items: {$ref: '#/components/schemas/Site'}}
              example:
                sites:
                  - {name: store-12, online: false, last_seen_at: '2026-03-14T09:26:53.589Z', reasons: [],
                     scopes: [read, print], waiting: 2, printers: []}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/sites/{site}/jobs:
    parameters: [{$ref: '#/components/parameters/SiteName'}]
    post:
      operationId: submitSiteJob
      tags: [Sites]
      summary: Print a job at a site
      description: |
        The job waits in NATS until the site takes it. One that the site cannot print ends as `failed`. A site that has
        never connected gives 404 `site_not_found`.
      security: [{bearer: [print]}]
      parameters:
        - $ref: '#/components/parameters/Wait'
        - $ref: '#/components/parameters/Target'
        - $ref: '#/components/parameters/IdempotencyKey'
      requestBody: {$ref: '#/components/requestBodies/JobOrBytes'}
      responses:
        '200': {$ref: '#/components/responses/SiteJob'}
        '202': {$ref: '#/components/responses/SiteJob'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/UnsupportedEncoding'}
        '422': {$ref: '#/components/responses/Invalid'}
        '429': {$ref: '#/components/responses/QueueFull'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/Failure'}
    get:
      operationId: listSiteJobs
      tags: [Sites]
      summary: List a site's jobs, newest first
      description: |
        The site answers this, so it must be online.
      security: [{bearer: [read]}]
      parameters:
        - $ref: '#/components/parameters/OfPrinter'
        - $ref: '#/components/parameters/InState'
        - $ref: '#/components/parameters/Limit'
        - $ref: '#/components/parameters/Cursor'
      responses:
        '200':
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [jobs, next]
                properties:
                  jobs: {type: array, items: {$ref: '#/components/schemas/SiteJob'}}
                  next: {type: [string, 'null'], description: 'The cursor of the next page, or null on the last.'}
              example: {jobs: [], next: null}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/SiteFailure'}
  /v1/sites/{site}/jobs/{id}:
    parameters:
      - $ref: '#/components/parameters/SiteName'
      - $ref: '#/components/parameters/JobId'
    get:
      operationId: getSiteJob
      tags: [Sites]
      summary: Get a site's job
      security: [{bearer: [read]}]
      parameters: [{$ref: '#/components/parameters/Wait'}]
      responses:
        '200': {$ref: '#/components/responses/SiteJob'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/sites/{site}/jobs/{id}/preview:
    parameters:
      - $ref: '#/components/parameters/SiteName'
      - $ref: '#/components/parameters/JobId'
    get:
      operationId: previewSiteJob
      tags: [Sites]
      summary: See the paper of a site's job
      description: |
        For a job that did not come through a hub, the site's `scopes` must have `admin`.
      security: [{bearer: [read]}]
      parameters:
        - $ref: '#/components/parameters/Format'
      responses:
        '200': {$ref: '#/components/responses/Paper'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/SiteFailure'}
  /v1/sites/{site}/jobs/{id}/cancel:
    parameters:
      - $ref: '#/components/parameters/SiteName'
      - $ref: '#/components/parameters/JobId'
    post:
      operationId: cancelSiteJob
      tags: [Sites]
      summary: Cancel a site's job
      description: |
        A job that still waits in NATS can be canceled while its site is off. For a job that did not come through a hub,
        the site's `scopes` must have `admin`, as for a release and a reprint.
      security: [{bearer: [print]}]
      parameters:
        - $ref: '#/components/parameters/IdempotencyKey'
      responses:
        '200': {$ref: '#/components/responses/SiteJob'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/SiteFailure'}
  /v1/sites/{site}/jobs/{id}/release:
    parameters:
      - $ref: '#/components/parameters/SiteName'
      - $ref: '#/components/parameters/JobId'
    post:
      operationId: releaseSiteJob
      tags: [Sites]
      summary: Release a site's held job
      security: [{bearer: [print]}]
      parameters:
        - $ref: '#/components/parameters/IdempotencyKey'
      responses:
        '200': {$ref: '#/components/responses/SiteJob'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/SiteFailure'}
  /v1/sites/{site}/jobs/{id}/reprint:
    parameters:
      - $ref: '#/components/parameters/SiteName'
      - $ref: '#/components/parameters/JobId'
    post:
      operationId: reprintSiteJob
      tags: [Sites]
      summary: Print a site's finished job again
      security: [{bearer: [print]}]
      parameters:
        - $ref: '#/components/parameters/Wait'
        - $ref: '#/components/parameters/IdempotencyKey'
      responses:
        '200': {$ref: '#/components/responses/SiteJob'}
        '202': {$ref: '#/components/responses/SiteJob'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        '429': {$ref: '#/components/responses/QueueFull'}
        '503': {$ref: '#/components/responses/Unavailable'}
        '507': {$ref: '#/components/responses/DiskFull'}
        default: {$ref: '#/components/responses/SiteFailure'}
  /v1/sites/{site}/waiting:
    parameters:
      - $ref: '#/components/parameters/SiteName'
    get:
      operationId: listWaitingJobs
      tags: [Sites]
      summary: List the jobs that NATS holds for a site
      security: [{bearer: [read]}]
      responses:
        '200':
          description: The oldest 50.
          content:
            application/json:
              schema:
                type: object
                required: [jobs]
                properties:
                  jobs: {type: array, items: {$ref: '#/components/schemas/SiteJob'}}
              example: {jobs: []}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/SiteFailure'}
  /v1/sites/{site}/printers/{name}/test:
    parameters:
      - $ref: '#/components/parameters/SiteName'
      - $ref: '#/components/parameters/PrinterName'
    post:
      operationId: printSiteTestPage
      tags: [Sites]
      summary: Print a test page at a site
      security: [{bearer: [print]}]
      parameters:
        - $ref: '#/components/parameters/Wait'
        - $ref: '#/components/parameters/IdempotencyKey'
      responses:
        '200': {$ref: '#/components/responses/SiteJob'}
        '202': {$ref: '#/components/responses/SiteJob'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        '429': {$ref: '#/components/responses/QueueFull'}
        '503': {$ref: '#/components/responses/Unavailable'}
        '507': {$ref: '#/components/responses/DiskFull'}
        default: {$ref: '#/components/responses/SiteFailure'}
  /v1/sites/{site}/printers/{name}/new-roll:
    parameters:
      - $ref: '#/components/parameters/SiteName'
      - $ref: '#/components/parameters/PrinterName'
    post:
      operationId: startSiteRoll
      tags: [Sites]
      summary: Say that a site's printer has a full roll
      security: [{bearer: [print]}]
      parameters:
        - $ref: '#/components/parameters/IdempotencyKey'
      responses:
        '200': {$ref: '#/components/responses/Printer'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/SiteFailure'}
  /v1/sites/{site}/printers/{name}/pause:
    parameters:
      - $ref: '#/components/parameters/SiteName'
      - $ref: '#/components/parameters/PrinterName'
    post:
      operationId: pauseSitePrinter
      tags: [Sites]
      summary: Pause a site's printer
      description: |
        The site's `scopes` must have `admin`.
      security: [{bearer: [admin]}]
      parameters:
        - $ref: '#/components/parameters/IdempotencyKey'
      responses:
        '200': {$ref: '#/components/responses/Printer'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/SiteFailure'}
  /v1/sites/{site}/printers/{name}/resume:
    parameters:
      - $ref: '#/components/parameters/SiteName'
      - $ref: '#/components/parameters/PrinterName'
    post:
      operationId: resumeSitePrinter
      tags: [Sites]
      summary: Resume a site's printer
      description: |
        The site's `scopes` must have `admin`.
      security: [{bearer: [admin]}]
      parameters:
        - $ref: '#/components/parameters/IdempotencyKey'
      responses:
        '200': {$ref: '#/components/responses/Printer'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/SiteFailure'}
  /v1/sites/{site}/printers/{name}/recover:
    parameters:
      - $ref: '#/components/parameters/SiteName'
      - $ref: '#/components/parameters/PrinterName'
    post:
      operationId: recoverSitePrinter
      tags: [Sites]
      summary: Try to recover a site's printer from a jam
      description: |
        The site's `scopes` must have `admin`.
      security: [{bearer: [admin]}]
      parameters:
        - $ref: '#/components/parameters/IdempotencyKey'
      responses:
        '200': {$ref: '#/components/responses/Printer'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '422': {$ref: '#/components/responses/Invalid'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/SiteFailure'}
  /v1/sites/{site}/logos/{name}:
    parameters:
      - $ref: '#/components/parameters/SiteName'
      - $ref: '#/components/parameters/LogoName'
    put:
      operationId: putSiteLogo
      tags: [Sites]
      summary: Store a logo at a site
      description: |
        The site's `scopes` must have `admin`. The file must fit a NATS message.
      security: [{bearer: [admin]}]
      parameters:
        - $ref: '#/components/parameters/IdempotencyKey'
      requestBody: {$ref: '#/components/requestBodies/Picture'}
      responses:
        '200': {$ref: '#/components/responses/Logo'}
        '201': {$ref: '#/components/responses/Logo'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/UnsupportedEncoding'}
        '422': {$ref: '#/components/responses/Invalid'}
        '503': {$ref: '#/components/responses/Unavailable'}
        '507': {$ref: '#/components/responses/DiskFull'}
        default: {$ref: '#/components/responses/SiteFailure'}
  /v1/sites/{site}:
    parameters: [{$ref: '#/components/parameters/SiteName'}]
    delete:
      operationId: retireSite
      tags: [Sites]
      summary: Retire a site
      description: |
        It leaves the list, and the jobs that wait for it in NATS are canceled. A site that still runs comes back with
        its next heartbeat.
      security: [{bearer: [admin]}]
      responses:
        '204': {description: Retired.}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/Failure'}

  /v1/info:
    get:
      operationId: getInfo
      tags: [Service]
      summary: Learn the version and the caller's scopes
      security: [{bearer: [read]}]
      responses:
        '200':
          description: About this daemon.
          content:
            application/json:
              schema:
                type: object
                required: [version, hub, tokens, scopes]
                properties:
                  version: {type: string}
                  hub: {type: boolean, description: Whether it serves `/v1/sites`.}
                  tokens: {type: boolean, description: Whether any token is configured.}
                  scopes: {type: array, items: {type: string, enum: [read, print, raw, admin]}}
              example: {version: 1.0.0, hub: false, tokens: true, scopes: [read, print]}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        default: {$ref: '#/components/responses/Failure'}
  /healthz:
    get:
      operationId: getHealth
      tags: [Service]
      summary: Check that the daemon answers
      security: []
      responses:
        '200':
          description: It does.
          content:
            application/json:
              schema: {type: object, required: [status], properties: {status: {type: string, const: ok}}}
              example: {status: ok}
        '403': {$ref: '#/components/responses/Forbidden'}
        default: {$ref: '#/components/responses/Failure'}
  /readyz:
    get:
      operationId: getReadiness
      tags: [Service]
      summary: Check that jobs can be accepted
      description: A printer's trouble does not count, since its jobs can wait.
      security: []
      responses:
        '200':
          description: They can.
          content:
            application/json:
              schema: {type: object, required: [status], properties: {status: {type: string, const: ready}}}
              example: {status: ready}
        '403': {$ref: '#/components/responses/Forbidden'}
        '503': {$ref: '#/components/responses/Unavailable'}
        default: {$ref: '#/components/responses/Failure'}
  /metrics:
    get:
      operationId: getMetrics
      tags: [Service]
      summary: Scrape Prometheus metrics
      security: [{bearer: [read]}]
      responses:
        '200':
          description: The text exposition format.
          content:
            text/plain:
              schema: {type: string}
              example: |
                receiptd_printer_reason{printer="till",reason="paper_out"} 1
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        default: {$ref: '#/components/responses/Failure'}
  /openapi.yaml:
    get:
      operationId: getSpecification
      tags: [Service]
      summary: Get this document
      security: []
      responses:
        '200':
          description: The document of the running version.
          content:
            application/yaml: {schema: {type: string}}
        '403': {$ref: '#/components/responses/Forbidden'}
        default: {$ref: '#/components/responses/Failure'}
  /:
    get:
      operationId: getDashboard
      tags: [Service]
      summary: Open the dashboard
      description: The page is open to all. It asks for a token before it shows anything.
      security: []
      responses:
        '200':
          description: The page.
          content:
            text/html: {schema: {type: string}}
        '403': {$ref: '#/components/responses/Forbidden'}
        default: {$ref: '#/components/responses/Failure'}
  /receiptd.js:
    get:
      operationId: getClient
      tags: [Service]
      summary: Get the JavaScript client
      security: []
      responses:
        '200':
          description: One ES module.
          content:
            text/javascript: {schema: {type: string}}
        '403': {$ref: '#/components/responses/Forbidden'}
        default: {$ref: '#/components/responses/Failure'}
  /dashboard/{file}:
    get:
      operationId: getDashboardFile
      tags: [Service]
      summary: Get a file of the dashboard
      security: []
      parameters:
        - {name: file, in: path, required: true, schema: {type: string}, example: main.js}
      responses:
        '200':
          description: The file.
          content:
            text/javascript: {schema: {type: string}}
            text/css: {schema: {type: string}}
            text/html: {schema: {type: string}}
            image/svg+xml: {schema: {type: string}}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        default: {$ref: '#/components/responses/Failure'}

webhooks:
  event:
    post:
      operationId: receiveEvent
      tags: [Events]
      summary: An event, sent to each webhook of the configuration
      description: One request an event, in order, at least once. The signature stands in for a token.
      security: []
      parameters:
        - {name: Receiptd-Event-Id, in: header, required: true, description: The `id` of the body., schema: {type: string}}
        - name: Receiptd-Signature
          in: header
          required: true
          description: '`t` is Unix seconds. `v1` is the HMAC-SHA256 of `<t>.<body>` under the secret of the webhook.'
          schema: {type: string, pattern: '^t=\d+,v1=[0-9a-f]{64}$'}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/WebhookEvent'}
      responses:
        2XX: {description: Delivered.}
        4XX: {description: Retried like any other failure.}
        default: {description: 'Retried for ever, after 0.25 s and then twice as long each time, up to 60 s.'}

components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: |
        The `secret` of a `[tokens.NAME]` table in the configuration. If the token has `printers` or `own_jobs`, lists,
        events and metrics leave out what it may not see. Other jobs are then 404, and other printers 403.

  parameters:
    JobId: {name: id, in: path, required: true, schema: {type: string}, example: '7'}
    PrinterName: {name: name, in: path, required: true, schema: {$ref: '#/components/schemas/Name'}, example: till}
    SiteName: {name: site, in: path, required: true, schema: {$ref: '#/components/schemas/Name'}, example: store-12}
    LogoName: {name: name, in: path, required: true, schema: {$ref: '#/components/schemas/Name'}, example: shop}
    OfPrinter: {name: printer, in: query, description: Only the jobs of this printer., schema: {type: string}, example: till}
    InState: {name: state, in: query, description: Only jobs in this state., schema: {$ref: '#/components/schemas/JobState'}}
    Limit:
      name: limit
      in: query
      description: The most jobs to give. More than 1000 counts as 1000.
      schema: {type: integer, minimum: 1, default: 50}
    Cursor: {name: cursor, in: query, description: The `next` of the page before., schema: {type: string}}
    Target:
      name: printer
      in: query
      description: A printer or a group, in place of the job's `printer`. If both are given, they must agree.
      schema: {type: string}
    Wait:
      name: wait
      in: query
      description: Seconds to wait, up to 300, for the job to be finished or held. It goes on if the caller leaves.
      schema: {type: number, minimum: 0}
      example: 10
    Format:
      name: format
      in: query
      description: A picture of the paper, or its text.
      schema: {type: string, enum: [png, text], default: png}
    IdempotencyKey:
      name: Idempotency-Key
      in: header
      description: |
        Makes a retry safe. The same key with the same body bytes gives the first job again, across restarts and when
        both arrive at once. With another body it gives 422 `idempotency_key_reused`. Each token has its own keys.
      schema: {type: string, minLength: 1, maxLength: 255}
      example: sale-1042

  headers:
    Location:
      description: The path of the job, behind the request's `X-Forwarded-Prefix` if a proxy has set one.
      schema: {type: string}
      example: /v1/jobs/7
    Replayed:
      description: Present when the key was seen before, so that nothing new was queued.
      schema: {type: string, const: 'true'}
    RetryAfter:
      description: Seconds to wait before trying again.
      required: true
      schema: {type: integer}

  requestBodies:
    Picture:
      required: true
      content:
        image/png: {schema: {$ref: '#/components/schemas/Bytes'}}
        image/jpeg: {schema: {$ref: '#/components/schemas/Bytes'}}
        image/svg+xml: {schema: {$ref: '#/components/schemas/Bytes'}}
        image/webp: {schema: {$ref: '#/components/schemas/Bytes'}}
        image/gif: {schema: {$ref: '#/components/schemas/Bytes'}}
        image/bmp: {schema: {$ref: '#/components/schemas/Bytes'}}
    JobOrBytes:
      required: true
      content:
        application/json:
          schema: {$ref: '#/components/schemas/NewJob'}
          examples:
            hello: {summary: The least that prints, value: {content: [Hello]}}
            sale: {$ref: '#/components/examples/Sale'}
            coupon: {$ref: '#/components/examples/Coupon'}
            drawer: {summary: Only open the drawer, value: {printer: till, content: [{type: drawer}]}}
        application/octet-stream:
          schema: {$ref: '#/components/schemas/Bytes'}

  responses:
    Job:
      description: The job as it is now.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Job'}
          examples: {printed: {$ref: '#/components/examples/PrintedJob'}}
    JobAtRest:
      description: The job is finished or held. That includes `failed`, so look at its `state`.
      headers:
        Location: {$ref: '#/components/headers/Location'}
        Idempotent-Replayed: {$ref: '#/components/headers/Replayed'}
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Job'}
          examples: {printed: {$ref: '#/components/examples/PrintedJob'}}
    JobAccepted:
      description: The job is on disk and will print. Do not send it again under a new key.
      headers:
        Location: {$ref: '#/components/headers/Location'}
        Idempotent-Replayed: {$ref: '#/components/headers/Replayed'}
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Job'}
          examples: {queued: {$ref: '#/components/examples/QueuedJob'}}
    SiteJob:
      description: The job as the hub knows it. A submission gives 200 if it is finished or held, else 202.
      headers:
        Location: {$ref: '#/components/headers/Location'}
        Idempotent-Replayed: {$ref: '#/components/headers/Replayed'}
      content:
        application/json:
          schema: {$ref: '#/components/schemas/SiteJob'}
    Printer:
      description: The printer as it is now.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Printer'}
          examples: {paperOut: {$ref: '#/components/examples/Printer'}}
    Logo:
      description: The logo is stored. 201 means that its name is new.
      content:
        application/json: {schema: {$ref: '#/components/schemas/Logo'}}
    Paper:
      description: The paper.
      headers:
        Receiptd-Warnings:
          description: How many warnings the layout gave.
          required: true
          schema: {type: integer}
      content:
        image/png: {schema: {$ref: '#/components/schemas/Bytes'}}
        text/plain: {schema: {type: string}, example: "Hello\n"}
    BadRequest:
      description: '`invalid_json`, `invalid_encoding`, `invalid_parameter` (a bad or unknown one) or `bad_request`.'
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Bad Request
            status: 400
            code: invalid_parameter
            detail: '`limit` cannot be `0`; give a number from 1 to 1000'
    Unauthorized:
      description: The token is missing or unknown.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Unauthorized
            status: 401
            code: unauthorized
            detail: 'send a token, as `Authorization: Bearer TOKEN`'
    Forbidden:
      description: '`forbidden` (the token lacks the scope or the printer), `origin_not_allowed` or `host_not_allowed`.'
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Forbidden
            status: 403
            code: forbidden
            detail: raw bytes need the `raw` scope
    NotFound:
      description: '`job_not_found`, `printer_not_found`, `logo_not_found`, `site_not_found`, `not_a_hub` or `not_found`.'
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Not Found
            status: 404
            code: job_not_found
            detail: there is no job 7
    Conflict:
      description: '`wrong_state`, `not_virtual`, `defined_in_file` or `name_taken`.'
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Conflict
            status: 409
            code: wrong_state
            detail: job 7 is printed; only a queued or held job can be canceled
    TooLarge:
      description: The body is over `max_body`, as sent or once inflated.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Payload Too Large
            status: 413
            code: body_too_large
            detail: the body is over the limit of 8388608 bytes; scale images down, or raise `max_body`
    UnsupportedEncoding:
      description: The body has a `Content-Encoding` other than `gzip`.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Unsupported Media Type
            status: 415
            code: unsupported_encoding
            detail: '`Content-Encoding` cannot be `br`; send the body as it is, or as `gzip`'
    Invalid:
      description: 'The content is at fault where `pointer` says, or `idempotency_key_reused`.'
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Unprocessable Entity
            status: 422
            code: unknown_field
            detail: unknown field `allign`; did you mean `align`?
            pointer: /content/0/allign
    QueueFull:
      description: The queue is at its limit.
      headers: {Retry-After: {$ref: '#/components/headers/RetryAfter'}}
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Too Many Requests
            status: 429
            code: queue_full
            detail: the queue is full
    Unavailable:
      description: '`busy`, `too_many_connections`, `not_ready`, `hub_unavailable` or `site_offline`.'
      headers: {Retry-After: {$ref: '#/components/headers/RetryAfter'}}
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Service Unavailable
            status: 503
            code: hub_unavailable
            detail: the hub is not connected to NATS
    DiskFull:
      description: The queue cannot be written. Jobs that were accepted before are kept.
      headers: {Retry-After: {$ref: '#/components/headers/RetryAfter'}}
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
          example:
            type: about:blank
            title: Insufficient Storage
            status: 507
            code: disk_full
            detail: the disk is full
    SiteFailure:
      description: |
        Any other refusal. 501 `site_too_old` means that nothing was done. After 504 `site_timeout` or 502
        `bad_site_answer` the site may have acted.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Failure:
      description: Any other refusal, such as 405, 408, 431, 500 or 503.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}

  schemas:
    Name: {type: string, pattern: '^[A-Za-z0-9_-]{1,64}$'}
    Bytes: {type: string, format: binary}
    Time: {type: string, format: date-time}
    TimeOrNull: {type: [string, 'null'], format: date-time}

    NewJob:
      type: object
      required: [content]
      additionalProperties: false
      properties:
        printer: {type: string, description: 'A printer or a group. Default: `default_printer`, or the only printer.'}
        content: {type: array, minItems: 1, maxItems: 10000, items: {$ref: '#/components/schemas/Block'}}
        cut: {$ref: '#/components/schemas/CutMode', description: 'At the end, unless the last block is a cut. Default: `partial`.'}
        copies: {type: integer, minimum: 1, maximum: 100}
        priority: {type: integer, minimum: -1000000, maximum: 1000000, description: 'Higher goes first. Default: 0.'}
        title: {type: string, description: 'For lists, and not printed. At most 500 bytes.'}
        metadata: {description: 'Any JSON up to 8 KiB, given back with the job and its events.'}
        expires_in:
          type: number
          minimum: 0.001
          description: |
            Seconds. A job that has not started by then is `expired`. Default: never, but 10 for a job that only opens
            the drawer or beeps.
        on_interrupt:
          type: string
          enum: [reprint, hold]
          description: |
            When it is unknown how much was printed: print it again under a mark, or hold it for a person. Default:
            `reprint`, but `hold` for a job with raw bytes.
        strict:
          type: boolean
          description: Refuse the job with 422 rather than print it with a warning that something is lost.
        direction: {$ref: '#/components/schemas/Direction'}
        line_spacing: {$ref: '#/components/schemas/LineSpacing'}
    Block:
      description: A bare string is a text block.
      oneOf:
        - type: string
        - $ref: '#/components/schemas/TextBlock'
        - $ref: '#/components/schemas/TableBlock'
        - $ref: '#/components/schemas/RuleBlock'
        - $ref: '#/components/schemas/FeedBlock'
        - $ref: '#/components/schemas/CutBlock'
        - $ref: '#/components/schemas/ImageBlock'
        - $ref: '#/components/schemas/BarcodeBlock'
        - $ref: '#/components/schemas/QrBlock'
        - $ref: '#/components/schemas/Pdf417Block'
        - $ref: '#/components/schemas/DataMatrixBlock'
        - $ref: '#/components/schemas/AztecBlock'
        - $ref: '#/components/schemas/PageBlock'
        - $ref: '#/components/schemas/DrawerBlock'
        - $ref: '#/components/schemas/BeepBlock'
        - $ref: '#/components/schemas/RawBlock'
    Align: {type: string, enum: [left, center, right]}
    CutMode: {type: string, enum: [partial, full, none]}
    Scale: {type: integer, minimum: 1, maximum: 8}
    Length:
      description: A number of the printer's dots, or a string in `mm`, `cm`, `in` or `%`, which suits every model.
      type: [number, string]
      examples: [96, 12mm, 50%]
    Direction:
      description: |
        Under `rtl`, text starts at the right edge and a table's first column is on the right. Default: the job's, and
        else each paragraph follows its first letter.
      type: string
      enum: [ltr, rtl]
    LineSpacing:
      description: From the top of a line to the top of the next. Lines never overlap, so 0 makes them touch.
      allOf: [{$ref: '#/components/schemas/Length'}]
    Fit:
      description: Makes `size` a ceiling. The text takes the largest size at which it stays on one line.
      type: boolean
    Style:
      type: object
      properties:
        bold: {type: boolean}
        underline: {type: boolean}
        strike: {type: boolean, description: A line through the text.}
        invert: {type: boolean}
        color: {type: string, enum: [black, red]}
        font: {type: string, enum: [a, b]}
        size: {$ref: '#/components/schemas/Scale', description: Sets both `width` and `height`.}
        width: {$ref: '#/components/schemas/Scale'}
        height: {$ref: '#/components/schemas/Scale'}
    Text:
      description: Any script. Control characters never act as commands. A number prints as it was written.
      oneOf:
        - type: [string, number]
        - type: array
          items:
            oneOf:
              - type: [string, number]
              - $ref: '#/components/schemas/Span'
    Span:
      allOf:
        - $ref: '#/components/schemas/Style'
        - {type: object, required: [text], properties: {text: {type: [string, number]}}}
    TextBlock:
      description: Wraps at words. Its style ends with it.
      allOf:
        - $ref: '#/components/schemas/Style'
        - type: object
          required: [text]
          properties:
            type: {type: string, const: text}
            text: {$ref: '#/components/schemas/Text'}
            align: {$ref: '#/components/schemas/Align'}
            upside_down: {type: boolean}
            fill: {type: boolean, description: 'With `invert`, the bar runs across the paper.'}
            fit: {$ref: '#/components/schemas/Fit'}
            direction: {$ref: '#/components/schemas/Direction'}
            line_spacing: {$ref: '#/components/schemas/LineSpacing'}
      examples:
        - {type: text, text: ['Total ', {text: €9.50, bold: true}], align: right}
    TableBlock:
      description: Cells wrap, nothing is cut off, and no amount is split. Tables with the same `columns` line up.
      allOf:
        - $ref: '#/components/schemas/Style'
        - type: object
          required: [type, rows]
          properties:
            type: {type: string, const: table}
            columns:
              type: array
              maxItems: 16
              items:
                type: object
                properties:
                  width: {type: integer, minimum: 1, maximum: 255, description: 'Characters. Default: a share of the rest.'}
                  align: {$ref: '#/components/schemas/Align'}
            rows: {type: array, items: {type: array, items: {$ref: '#/components/schemas/Cell'}}}
            leader: {type: string, maxLength: 1, description: A character that fills the gap between cells.}
            border: {type: string, enum: [none, box, grid]}
            direction: {$ref: '#/components/schemas/Direction'}
            line_spacing: {$ref: '#/components/schemas/LineSpacing'}
      examples:
        - {type: table, columns: [{}, {width: 9, align: right}], rows: [[Tea, '2.50'], [{text: Total, bold: true}, 2.5]]}
    Cell:
      oneOf:
        - $ref: '#/components/schemas/Text'
        - allOf:
            - $ref: '#/components/schemas/Style'
            - type: object
              required: [text]
              properties:
                text: {$ref: '#/components/schemas/Text'}
                align: {$ref: '#/components/schemas/Align'}
                fit: {$ref: '#/components/schemas/Fit'}
                span: {type: integer, minimum: 1, maximum: 16, description: The number of columns that it covers.}
    RuleBlock:
      type: object
      required: [type]
      properties:
        type: {type: string, const: rule}
        style: {type: string, enum: [single, double, dashed, dotted, thick]}
      examples: [{type: rule, style: double}]
    FeedBlock:
      type: object
      required: [type]
      properties:
        type: {type: string, const: feed}
        lines: {type: integer, minimum: 0, maximum: 255, description: 'Default: 1.'}
        height: {$ref: '#/components/schemas/Length', description: In place of `lines`.}
      examples: [{type: feed, lines: 2}, {type: feed, height: 5mm}]
    CutBlock:
      description: Feeds past the blade first.
      type: object
      required: [type]
      properties:
        type: {type: string, const: cut}
        mode: {$ref: '#/components/schemas/CutMode'}
      examples: [{type: cut, mode: full}]
    ImageBlock:
      description: Give `data` or `logo`. receiptd fetches no URLs.
      type: object
      required: [type]
      properties:
        type: {type: string, const: image}
        data:
          type: string
          description: A PNG, JPEG, SVG, WebP, GIF or BMP file, as base64 or a data URL. An SVG may also be given as text.
        logo: {type: string, description: The name of a stored logo.}
        width: {$ref: '#/components/schemas/Length'}
        align: {$ref: '#/components/schemas/Align'}
        dither: {type: boolean, description: 'Default: photos are dithered, and text and flat colour print solid.'}
      examples: [{type: image, logo: shop, width: 50%}]
    BarcodeBlock:
      type: object
      required: [type, data]
      properties:
        type: {type: string, const: barcode}
        symbology:
          type: string
          enum: [upca, upce, ean13, ean8, code39, itf, codabar, code93, code128, gs1-128]
          description: 'Default: `code128`.'
        data: {type: string, description: 'A UPC or EAN check digit is added if left out, and checked if not.'}
        height: {$ref: '#/components/schemas/Length', description: 'Default: 10 mm.'}
        module: {$ref: '#/components/schemas/Length', description: The narrowest bar.}
        hri: {type: string, enum: [none, above, below, both], description: 'Where the text goes. Default: `below`.'}
        align: {$ref: '#/components/schemas/Align'}
      examples: [{type: barcode, symbology: ean13, data: '400638133393', height: 12mm}]
    SymbolBytes: {type: string, minLength: 1, description: 'Any bytes, as base64.'}
    SymbolWidth:
      allOf: [{$ref: '#/components/schemas/Length'}]
      description: Without the quiet zone. The symbol is as near to this as whole dots allow.
    QrBlock:
      description: Give `data` or `bytes`, and at most one of `module` and `width`.
      type: object
      required: [type]
      properties:
        type: {type: string, const: qr}
        data: {type: string, minLength: 1}
        bytes: {$ref: '#/components/schemas/SymbolBytes'}
        module: {$ref: '#/components/schemas/Length'}
        width: {$ref: '#/components/schemas/SymbolWidth'}
        correction: {type: string, enum: [L, M, Q, H], description: 'Default: `M`.'}
        align: {$ref: '#/components/schemas/Align'}
      examples: [{type: qr, data: 'https://example.com/r/1042', correction: Q}]
    Pdf417Block:
      description: Give `data` or `bytes`, and at most one of `module` and `width`.
      type: object
      required: [type]
      properties:
        type: {type: string, const: pdf417}
        data: {type: string, minLength: 1}
        bytes: {$ref: '#/components/schemas/SymbolBytes'}
        module: {$ref: '#/components/schemas/Length'}
        width: {$ref: '#/components/schemas/SymbolWidth'}
        correction: {type: integer, minimum: 0, maximum: 8, description: 'Default: by the length of the data.'}
        align: {$ref: '#/components/schemas/Align'}
      examples: [{type: pdf417, data: TICKET-1042}]
    DataMatrixBlock:
      description: Give `data` or `bytes`, and at most one of `module` and `width`.
      type: object
      required: [type]
      properties:
        type: {type: string, const: datamatrix}
        data: {type: string, minLength: 1}
        bytes: {$ref: '#/components/schemas/SymbolBytes'}
        module: {$ref: '#/components/schemas/Length'}
        width: {$ref: '#/components/schemas/SymbolWidth'}
        correction: {type: string, enum: [L, M, Q, H], description: 'It has no effect, since the size fixes the correction.'}
        align: {$ref: '#/components/schemas/Align'}
      examples: [{type: datamatrix, data: LOT 4711, width: 15mm}]
    AztecBlock:
      description: Give `data` or `bytes`, and at most one of `module` and `width`.
      type: object
      required: [type]
      properties:
        type: {type: string, const: aztec}
        data: {type: string, minLength: 1}
        bytes: {$ref: '#/components/schemas/SymbolBytes'}
        module: {$ref: '#/components/schemas/Length'}
        width: {$ref: '#/components/schemas/SymbolWidth'}
        correction: {type: string, enum: [L, M, Q, H], description: 'Default: `M`.'}
        align: {$ref: '#/components/schemas/Align'}
      examples: [{type: aztec, bytes: AAECA/7/}]
    PageBlock:
      description: Blocks at fixed places, for tickets and coupons.
      type: object
      required: [type, items]
      properties:
        type: {type: string, const: page}
        height: {$ref: '#/components/schemas/Length'}
        items: {type: array, maxItems: 200, items: {$ref: '#/components/schemas/PageItem'}}
      examples:
        - {type: page, height: 30mm, items: [{type: text, text: ADMIT ONE, x: 2mm, y: 2mm, rotate: 90}]}
    PageItem:
      oneOf:
        - allOf: [{$ref: '#/components/schemas/TextBlock'}, {$ref: '#/components/schemas/Place'}]
        - allOf: [{$ref: '#/components/schemas/TableBlock'}, {$ref: '#/components/schemas/Place'}]
        - allOf: [{$ref: '#/components/schemas/RuleBlock'}, {$ref: '#/components/schemas/Place'}]
        - allOf: [{$ref: '#/components/schemas/ImageBlock'}, {$ref: '#/components/schemas/Place'}]
        - allOf: [{$ref: '#/components/schemas/BarcodeBlock'}, {$ref: '#/components/schemas/Place'}]
        - allOf: [{$ref: '#/components/schemas/QrBlock'}, {$ref: '#/components/schemas/Place'}]
        - allOf: [{$ref: '#/components/schemas/Pdf417Block'}, {$ref: '#/components/schemas/Place'}]
        - allOf: [{$ref: '#/components/schemas/DataMatrixBlock'}, {$ref: '#/components/schemas/Place'}]
        - allOf: [{$ref: '#/components/schemas/AztecBlock'}, {$ref: '#/components/schemas/Place'}]
    Place:
      type: object
      properties:
        x: {$ref: '#/components/schemas/Length'}
        'y': {$ref: '#/components/schemas/Length'}
        rotate: {type: integer, enum: [0, 90, 180, 270]}
    DrawerBlock:
      description: Opens the cash drawer at most once, and never on a reprint, a second copy or after `drawer_wait`.
      type: object
      required: [type]
      properties:
        type: {type: string, const: drawer}
        pin: {type: integer, enum: [2, 5], description: 'Default: 2.'}
        on_ms: {type: integer, minimum: 2, maximum: 510, description: 'Default: 100.'}
        off_ms: {type: integer, minimum: 2, maximum: 510, description: 'Default: `on_ms`.'}
      examples: [{type: drawer, pin: 2}]
    BeepBlock:
      type: object
      required: [type]
      properties:
        type: {type: string, const: beep}
        times: {type: integer, minimum: 1, maximum: 9}
      examples: [{type: beep, times: 2}]
    RawBlock:
      description: Printer bytes, sent as they are. Needs the `raw` scope.
      type: object
      required: [type, data]
      properties:
        type: {type: string, const: raw}
        data: {type: string, contentEncoding: base64}
      examples: [{type: raw, data: SGVsbG8K}]

    JobState:
      type: string
      enum: [queued, printing, held, printed, sent, failed, canceled, expired]
      description: |
        The last five are finished. `printed`: the printer confirmed it. `sent`: every byte was delivered, but nothing
        confirmed it; a late confirmation still makes it `printed`. `held`: interrupted, and waiting for a person.
    Job:
      type: object
      required:
        [id, state, target, printer, profile, title, priority, attempts, confirmed_by, warnings, error, created_at,
         started_at, finished_at, updated_at, expires_at, reprint_of, remote_id, metadata, history]
      properties:
        id: {type: string}
        state: {$ref: '#/components/schemas/JobState'}
        target: {type: string, description: The printer or group that was asked for.}
        printer: {type: [string, 'null'], description: The printer that was chosen.}
        profile: {type: [string, 'null']}
        title: {type: [string, 'null']}
        priority: {type: integer}
        attempts: {type: integer, description: How many times it was started.}
        confirmed_by:
          type: [string, 'null']
          enum: [process_id, gs_r, etb, null]
          description: 'How the printer confirmed it: `GS ( H`, `GS r` or the ETB counter of Star.'
        warnings: {type: array, items: {$ref: '#/components/schemas/Warning'}}
        error:
          type: [object, 'null']
          description: Why it failed.
          required: [code, detail]
          properties:
            code: {type: string, examples: [outcome_unknown, too_many_attempts]}
            detail: {type: string}
        created_at: {$ref: '#/components/schemas/TimeOrNull'}
        started_at: {$ref: '#/components/schemas/TimeOrNull'}
        finished_at: {$ref: '#/components/schemas/TimeOrNull'}
        updated_at: {$ref: '#/components/schemas/TimeOrNull'}
        expires_at: {$ref: '#/components/schemas/TimeOrNull'}
        reprint_of: {type: [string, 'null'], description: The id of the job that this one repeats.}
        remote_id: {type: [string, 'null'], description: 'Its id at the hub, if it came from one.'}
        source: {type: string, enum: [api, hub, port, epos, ipp], description: The way that it came in. Older events and sites lack it.}
        metadata: {description: 'As submitted, or null.'}
        history:
          type: array
          description: Its states, oldest first.
          items:
            type: object
            required: [state, at, printer, detail]
            properties:
              state: {$ref: '#/components/schemas/JobState'}
              at: {$ref: '#/components/schemas/Time'}
              printer: {type: [string, 'null']}
              detail: {type: [string, 'null']}
    Warning:
      description: Something that went ahead, but not quite as asked.
      type: object
      required: [code, detail, pointer]
      properties:
        code: {type: string, examples: [style_dropped, columns_shrunk, raw_incomplete, drawer_skipped, reprinted]}
        detail: {type: string}
        pointer: {type: [string, 'null'], description: A JSON Pointer into the job.}

    PrinterStatus:
      description: What changes about a printer.
      type: object
      required: [name, state, reasons, detail, paused, drawer, queued, since, profile, warnings]
      properties:
        name: {$ref: '#/components/schemas/Name'}
        state:
          type: string
          enum: [connecting, ready, printing, blocked, recovering, fault, offline]
          description: '`blocked` needs a person, `fault` a power cycle or repair. `recovering` may end by itself.'
        reasons:
          type: array
          items:
            type: string
            enum:
              [paper_low, paper_out, cover_open, cutter_error, mechanism_error, head_hot, feeding, unrecoverable_error,
               unreachable, no_response, not_reading, out_of_step, permission_denied, untrusted_certificate, unknown]
        detail: {type: [string, 'null']}
        paused: {type: boolean}
        drawer: {type: string, enum: [open, closed, unknown]}
        queued: {type: integer, description: Jobs that wait for it.}
        since: {$ref: '#/components/schemas/Time', description: When it entered this state.}
        profile: {type: string}
        warnings: {type: array, items: {type: string}, description: Where the printer contradicts its configuration.}
        usage: {$ref: '#/components/schemas/Usage'}
    Usage:
      description: The paper that a printer was sent. Older events and sites lack it.
      type: object
      required: [paper_mm, cuts, roll_left_mm, runs_out_at]
      properties:
        paper_mm: {type: integer}
        cuts: {type: integer}
        roll_left_mm: {type: [integer, 'null'], description: 'Null without `roll_length_m`, and until a roll''s start is known.'}
        runs_out_at: {$ref: '#/components/schemas/TimeOrNull', description: It also needs a week of the printer's trade.}
    Printer:
      allOf:
        - $ref: '#/components/schemas/PrinterStatus'
        - type: object
          required: [dialect, paper, uri, two_way, identity, capabilities, faults]
          properties:
            dialect: {type: string, enum: [escpos, star, starprnt, star-raster, citizen]}
            paper: {type: [string, 'null']}
            uri: {type: string}
            two_way: {type: boolean, description: Whether receiptd expects it to answer.}
            identity: {$ref: '#/components/schemas/Identity'}
            capabilities: {$ref: '#/components/schemas/Capabilities'}
            faults:
              description: Null unless the printer is virtual.
              oneOf: [{$ref: '#/components/schemas/Faults'}, {type: 'null'}]
    Identity:
      description: What the printer says of itself.
      type: object
      required: [vendor, model, model_id, firmware, paper]
      properties:
        vendor: {type: [string, 'null']}
        model: {type: [string, 'null']}
        model_id: {type: [string, 'null']}
        firmware: {type: [string, 'null']}
        paper: {type: [string, 'null']}
    Capabilities:
      description: What the model does by itself. Symbols and scripts that it lacks are drawn, if it has `images`.
      type: object
      required:
        [columns, columns_a, columns_b, dots, dpi, impact, max_size, cutter, cuts, drawer, beep, red, images, page_mode,
         kanji, qr, pdf417, barcodes, status, confirms]
      properties:
        columns: {type: integer, description: Characters in a line of the default font.}
        columns_a: {type: integer}
        columns_b: {type: integer}
        dots: {type: integer, description: 'The printable width, without the margin.'}
        margin_left: {type: integer, description: In dots.}
        rotate: {type: integer, enum: [0, 180]}
        dpi: {type: number}
        impact: {type: boolean}
        max_size: {type: integer, description: The largest text `size`.}
        cutter: {type: boolean}
        cuts: {type: array, items: {type: string, enum: [partial, full]}}
        drawer: {type: boolean}
        beep: {type: boolean}
        red: {type: boolean}
        images: {type: boolean}
        page_mode: {type: boolean}
        kanji: {type: boolean}
        qr: {type: boolean}
        pdf417: {type: boolean}
        barcodes: {type: array, items: {type: string}}
        status: {type: boolean, description: Whether it can report its state.}
        confirms: {type: boolean, description: Whether its jobs can end as `printed`.}
    Trace:
      type: object
      required: [printer, profile, dialect, entries]
      properties:
        printer: {type: string}
        profile: {type: string}
        dialect: {type: string}
        entries:
          type: array
          items:
            type: object
            required: [at, direction, hex, skipped, meaning, commands]
            properties:
              at: {type: string, format: date-time}
              direction: {type: string, enum: [sent, received, link]}
              hex: {type: string, description: The bytes.}
              skipped:
                type: integer
                description: >-
                  A write of over 32 KB shows as its start and its end. This counts the bytes between them; the first
                  commands behind such a gap may be misread.
              meaning: {type: [string, 'null'], description: 'What the replies meant, or what happened to the link.'}
              commands:
                type: array
                description: The commands in the bytes that were sent.
                items:
                  type: object
                  required: [name, offset, length]
                  properties:
                    name: {type: string, examples: [GS r, text]}
                    offset: {type: integer}
                    length: {type: integer}
    Faults:
      type: object
      properties:
        paper_low: {type: boolean}
        paper_out: {type: boolean}
        cover_open: {type: boolean}
        feeding: {type: boolean, description: The FEED button is held.}
        head_hot: {type: boolean}
        low_voltage: {type: boolean, description: 'Offline, with no cause given.'}
        cutter_error: {type: boolean, description: The error outlasts its cause until a recovery.}
        mechanism_error: {type: boolean, description: The error outlasts its cause until a recovery.}
        unrecoverable_error: {type: boolean, description: The error outlasts its cause until a power cycle.}
        cutter_jam: {type: boolean, description: The next cut raises a cutter error.}
        drawer_open: {type: boolean}
        mute: {type: boolean, description: 'Prints, but sends nothing.'}
        no_confirm: {type: boolean, description: 'Gives its status, but confirms no job.'}
        power_off: {type: boolean}
        unplugged: {type: boolean, description: 'Keeps its buffer, but nothing reaches it.'}
        confirms_with_status:
          type: boolean
          description: Answers `GS r` with the status byte 0x12.
        merges_replies:
          type: boolean
          description: Confirms once for `GS r` or ETB requests that it runs back to back.
        doubles_replies:
          type: boolean
          description: Sends two replies to each `GS r`.
        doubles_answers:
          type: boolean
          description: Sends two replies to each `DLE EOT`.
        answers_some:
          type: boolean
          description: Answers only `DLE EOT` 1 and 4.
        answers_once:
          type: boolean
          description: Answers only the first `DLE EOT` of each packet.
        mute_without_paper:
          type: boolean
          description: Sends no reply while the paper is out.
        hangs_up_after_cut:
          type: boolean
          description: Closes the connection at a cut, and discards what it holds behind the cut.
        hangs_up_when_idle:
          type: boolean
          description: Closes the connection after 1 s with nothing received and nothing to print.
        hangs_up_at_once:
          type: boolean
          description: Accepts a connection and closes it.
        stops_reading:
          type: boolean
          description: Takes no more bytes.
        sends_break:
          type: boolean
          description: Sends one NUL as it loses power or is unplugged, as a break on a serial line does.
        etb_bit_taken:
          type: boolean
          description: Never shows Star's ETB-executed bit, although the counter moves.
        stored_national_set:
          type: boolean
          description: A reset selects another country's character set.
        stored_chinese_mode:
          type: boolean
          description: An ESC/POS reset selects Chinese mode.
    FaultChanges:
      allOf:
        - $ref: '#/components/schemas/Faults'
        - type: object
          properties:
            power_cycle: {type: boolean, description: Switches it off and on.}
    Group:
      type: object
      required: [name, printers]
      properties:
        name: {$ref: '#/components/schemas/Name'}
        printers: {type: array, items: {$ref: '#/components/schemas/Name'}, description: A job goes to the first healthy one.}
      examples: [{name: front, printers: [till, spare]}]
    PrinterSettings:
      description: >-
        The keys of `[printers.NAME]`. It may name no `file://` URI, no path of a profile, and no device that is not a
        serial port or a printer.
      type: object
      required: [profile, uri]
      properties:
        profile: {type: string}
        uri: {type: string}
      additionalProperties: true
    GroupSettings:
      type: object
      required: [printers]
      properties:
        printers: {type: array, minItems: 1, items: {type: string}}
    Findings:
      type: object
      required: [printers, failures]
      properties:
        printers:
          type: array
          items:
            type: object
            required: [uri, profile, guess, model]
            properties:
              uri: {type: string}
              profile: {type: string}
              guess: {type: boolean, description: The profile is only a guess.}
              model: {type: [string, 'null'], description: What the printer calls itself.}
        failures: {type: array, items: {type: string}, description: Why `host` gave no printer.}
    Network:
      type: object
      required: [shared, fixed, addresses]
      properties:
        shared: {type: boolean, description: Other machines can reach it.}
        fixed: {type: boolean, description: 'The file, the command line or systemd sets the address.'}
        addresses: {type: array, items: {type: string}, description: The URLs of the dashboard.}
    Setup:
      type: object
      required: [printers, groups, profiles, network]
      properties:
        printers:
          type: array
          items:
            type: object
            required: [name, settings]
            properties: {name: {type: string}, settings: {$ref: '#/components/schemas/PrinterSettings'}}
        groups:
          type: array
          items:
            type: object
            required: [name, settings]
            properties: {name: {type: string}, settings: {$ref: '#/components/schemas/GroupSettings'}}
        profiles:
          type: array
          items:
            type: object
            required: [name, model, dialects, paper, papers, cutter_distance_mm]
            properties:
              name: {type: string}
              model: {type: string}
              dialects: {type: array, items: {type: string}}
              paper: {type: string, description: The default.}
              papers: {type: array, items: {type: string}}
              cutter_distance_mm: {type: integer}
        network: {$ref: '#/components/schemas/Network'}
    NewToken:
      type: object
      required: [name, scopes]
      properties:
        name: {type: string}
        scopes: {type: array, minItems: 1, items: {type: string, enum: [read, print, raw, admin]}}
        printers: {type: array, minItems: 1, items: {type: string}, description: The only ones that it may use or see.}
        origins: {type: array, items: {type: string}, description: The only pages that may use it.}
        own_jobs: {type: boolean, description: It sees and changes only the jobs that it made.}
    Token:
      type: object
      required: [name, scopes, printers, origins, own_jobs, in_file]
      properties:
        name: {type: string}
        scopes: {type: array, items: {type: string, enum: [read, print, raw, admin]}}
        printers: {type: array, items: {type: string}, description: Empty means all.}
        origins: {type: array, items: {type: string}}
        own_jobs: {type: boolean}
        in_file: {type: boolean, description: The configuration file sets it.}
    Logo:
      type: object
      required: [name]
      properties:
        name: {$ref: '#/components/schemas/Name'}
      examples: [{name: shop}]

    SiteStatus:
      type: object
      required: [name, online, last_seen_at, reasons]
      properties:
        name: {$ref: '#/components/schemas/Name'}
        online: {type: boolean, description: False once its heartbeats have stopped.}
        last_seen_at: {$ref: '#/components/schemas/Time'}
        reasons: {type: array, items: {type: string, enum: [disk_full, database_error, duplicate_name]}}
    Site:
      allOf:
        - $ref: '#/components/schemas/SiteStatus'
        - type: object
          required: [scopes, waiting, printers]
          properties:
            scopes:
              type: array
              items: {type: string, enum: [read, print, raw, admin]}
              description: What it lets a hub do. It is empty for a site that takes only jobs.
            waiting: {type: integer, description: The jobs that NATS holds for it.}
            printers: {type: array, items: {$ref: '#/components/schemas/PrinterStatus'}, description: As last reported.}
    SiteJob:
      description: Its `id` is the hub's. Until the site has it, it is `queued`, with an empty `target` and `history`.
      allOf:
        - $ref: '#/components/schemas/Job'
        - type: object
          required: [site, local_id]
          properties:
            site: {$ref: '#/components/schemas/Name'}
            local_id: {type: [string, 'null'], description: Its id at the site.}

    WebhookEvent:
      type: object
      required: [id, instance, type, at, data]
      properties:
        id: {type: string, description: 'Rises. With `instance`, it tells a redelivery from a new event.'}
        instance: {type: string, description: 'Names the queue file, since a new one counts its ids afresh.'}
        type: {type: string, enum: [job, printer]}
        at: {$ref: '#/components/schemas/Time'}
        data:
          oneOf: [{$ref: '#/components/schemas/Job'}, {$ref: '#/components/schemas/PrinterStatus'}]
      examples:
        - id: '42'
          instance: 5f0c1d9a7b3e4c21
          type: printer
          at: '2026-03-14T09:26:53.589Z'
          data:
            {name: till, state: blocked, reasons: [paper_out], detail: null, paused: false, drawer: closed, queued: 1,
             since: '2026-03-14T09:26:53.589Z', profile: sweda-si-300, warnings: []}
    Problem:
      description: RFC 9457.
      type: object
      required: [type, title, status, code, detail]
      properties:
        type: {type: string, const: 'about:blank'}
        title: {type: string}
        status: {type: integer}
        code: {type: string, description: 'Stable, for programs.'}
        detail: {type: string, description: 'For people: what is wrong and how to mend it.'}
        pointer: {type: string, description: A JSON Pointer to the value at fault., examples: [/content/3/data]}

  examples:
    Sale:
      summary: A sale that opens the drawer
      value:
        printer: till
        title: Sale 1042
        content:
          - {type: text, text: Café Aurora, align: center, bold: true, size: 2}
          - type: table
            columns: [{}, {width: 3, align: right}, {width: 9, align: right}]
            rows: [[Flat white, '2', €7.00], [Pão de queijo, '1', €2.50]]
          - {type: rule}
          - {type: qr, data: 'https://example.com/r/1042'}
          - {type: drawer}
    Coupon:
      summary: A coupon that is worth nothing if late or doubled
      value:
        expires_in: 60
        on_interrupt: hold
        content:
          - type: page
            height: 30mm
            items:
              - {type: text, text: 20% off, size: 2, x: 0, 'y': 5mm}
              - {type: qr, data: SAVE20, x: 25mm, 'y': 0}
    QueuedJob:
      value:
        {id: '7', state: queued, target: till, printer: till, profile: sweda-si-300, title: Sale 1042, priority: 0,
         attempts: 0, confirmed_by: null, warnings: [], error: null, created_at: '2026-03-14T09:26:53.589Z',
         started_at: null, finished_at: null, updated_at: '2026-03-14T09:26:53.589Z', expires_at: null, reprint_of: null,
         remote_id: null, source: api, metadata: null,
         history: [{state: queued, at: '2026-03-14T09:26:53.589Z', printer: till, detail: null}]}
    PrintedJob:
      value:
        id: '7'
        state: printed
        target: front
        printer: till
        profile: sweda-si-300
        title: Sale 1042
        priority: 0
        attempts: 1
        confirmed_by: gs_r
        warnings: []
        error: null
        created_at: '2026-03-14T09:26:53.589Z'
        started_at: '2026-03-14T09:26:53.592Z'
        finished_at: '2026-03-14T09:26:54.310Z'
        updated_at: '2026-03-14T09:26:54.310Z'
        expires_at: null
        reprint_of: null
        remote_id: null
        source: api
        metadata: {order: 1042}
        history:
          - {state: queued, at: '2026-03-14T09:26:53.589Z', printer: till, detail: null}
          - {state: printing, at: '2026-03-14T09:26:53.592Z', printer: till, detail: null}
          - {state: printed, at: '2026-03-14T09:26:54.310Z', printer: till, detail: null}
    Printer:
      value:
        name: till
        state: blocked
        reasons: [paper_out]
        detail: null
        paused: false
        drawer: closed
        queued: 2
        since: '2026-03-14T09:26:53.589Z'
        profile: sweda-si-300
        warnings: []
        usage: {paper_mm: 412630, cuts: 2950, roll_left_mm: 0, runs_out_at: '2026-03-14T09:26:53.589Z'}
        dialect: escpos
        paper: 80mm
        uri: tcp://192.0.2.10:9100
        two_way: true
        identity: {vendor: null, model: null, model_id: null, firmware: null, paper: null}
        capabilities:
          {columns: 48, columns_a: 48, columns_b: 64, dots: 576, dpi: 203, impact: false, max_size: 8, cutter: true,
           cuts: [partial], drawer: true, beep: false, red: false, images: true, page_mode: true, kanji: false, qr: true,
           pdf417: true, barcodes: [ean13, code128], status: true, confirms: true}
        faults: null
