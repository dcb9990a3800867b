# Prometheus alert rules for receiptd, scraped as the job "receiptd". docs/monitoring.md lists the metrics.
groups:
  - name: receiptd
    rules:
      - alert: ReceiptdDown
        expr: up{job="receiptd"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: 'receiptd on {{ $labels.instance }} does not answer'
      - alert: QueueNotWritable
        expr: receiptd_queue_writable == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.instance }} refuses jobs: check its disk'
      # "recovering" ends by itself, so it only counts once jobs are stuck behind it.
      - alert: PrinterStopped
        expr: |
          (receiptd_printer_reason{reason!="paper_low"} == 1)
          and ignoring (reason, state) (receiptd_printer_state{state=~"blocked|fault|offline"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: 'Printer {{ $labels.printer }} has stopped: {{ $labels.reason }}'
      - alert: PaperLow
        expr: receiptd_printer_reason{reason="paper_low"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: 'Printer {{ $labels.printer }} is low on paper'
      # A day and a half gives notice of tomorrow's rolls on the day before.
      - alert: RollRunsOutSoon
        expr: receiptd_roll_runs_out_timestamp_seconds - time() < 36 * 3600 and receiptd_roll_left_meters > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: 'The roll of {{ $labels.printer }} runs out in {{ $value | humanizeDuration }}'
      - alert: JobsStuck
        expr: receiptd_oldest_job_age_seconds > 300 unless receiptd_printer_paused == 1
        labels: {severity: warning}
        annotations:
          summary: 'A job has waited {{ $value | humanizeDuration }} for {{ $labels.printer }}'
      - alert: JobsHeld
        expr: receiptd_jobs_held > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: 'Interrupted jobs on {{ $labels.printer }} wait to be released or canceled'
      - alert: JobsFailed
        expr: increase(receiptd_jobs_total{state=~"failed|expired"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: 'Jobs on {{ $labels.printer }} have {{ $labels.state }}'
      - alert: WebhookFailing
        expr: receiptd_webhook_failing == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: 'Webhook {{ $labels.webhook }} takes no events'
      - alert: UplinkDisconnected
        expr: receiptd_uplink_connected == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} cannot reach NATS, or NATS refuses it'

  - name: receiptd-hub
    rules:
      - alert: HubDisconnected
        expr: receiptd_hub_connected == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: 'The hub {{ $labels.instance }} has lost NATS'
      # A hub that is cut off hears no site, and that is one alert, not one for each.
      - alert: SiteOffline
        expr: receiptd_site_online == 0 and on (job, instance) receiptd_hub_connected == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: 'Site {{ $labels.site }} is silent'
      - alert: SiteCannotStoreJobs
        expr: receiptd_site_reason{reason=~"disk_full|database_error"} == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: 'Site {{ $labels.site }} takes no jobs: {{ $labels.reason }}'
      - alert: SiteNameShared
        expr: receiptd_site_reason{reason="duplicate_name"} == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: 'Two machines are called {{ $labels.site }}, and share its jobs'
      - alert: SiteRollRunsOutSoon
        expr: receiptd_site_roll_runs_out_timestamp_seconds - time() < 36 * 3600 and receiptd_site_roll_left_meters > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: 'The roll of {{ $labels.printer }} at {{ $labels.site }} runs out in {{ $value | humanizeDuration }}'
      - alert: SitePrinterStopped
        expr: |
          (receiptd_site_printer_reason{reason!="paper_low"} == 1)
          and ignoring (reason, state) (receiptd_site_printer_state{state=~"blocked|fault|offline"} == 1)
          and on (job, instance, site) (receiptd_site_online == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: 'Printer {{ $labels.printer }} at {{ $labels.site }} has stopped: {{ $labels.reason }}'
