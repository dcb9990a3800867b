# promtool test rules examples/alerts.test.yml
rule_files: [alerts.yml]
tests:
  - name: paper that stays out alerts with its reason, and a quick change of roll or a hot head does not
    interval: 1m
    input_series:
      - {series: 'receiptd_printer_state{printer="till",state="blocked"}', values: 0 1 1 1 1 0}
      - {series: 'receiptd_printer_reason{printer="till",reason="paper_out"}', values: 0 1 1 1 1 0}
      - {series: 'receiptd_printer_reason{printer="till",reason="cover_open"}', values: 0x5}
      - {series: 'receiptd_printer_state{printer="bar",state="blocked"}', values: 0 0 0 1 1 0}
      - {series: 'receiptd_printer_reason{printer="bar",reason="paper_out"}', values: 0 0 0 1 1 0}
      - {series: 'receiptd_printer_state{printer="kiosk",state="recovering"}', values: 1x5}
      - {series: 'receiptd_printer_reason{printer="kiosk",reason="head_hot"}', values: 1x5}
    alert_rule_test:
      - eval_time: 4m
        alertname: PrinterStopped
        exp_alerts:
          - exp_labels: {severity: critical, printer: till, reason: paper_out}
            exp_annotations: {summary: 'Printer till has stopped: paper_out'}
      - {eval_time: 5m, alertname: PrinterStopped, exp_alerts: []}

  - name: old jobs alert unless their printer is paused
    interval: 1m
    input_series:
      - {series: 'receiptd_oldest_job_age_seconds{printer="till"}', values: 0+60x10}
      - {series: 'receiptd_printer_paused{printer="till"}', values: 0x10}
      - {series: 'receiptd_oldest_job_age_seconds{printer="bar"}', values: 0+60x10}
      - {series: 'receiptd_printer_paused{printer="bar"}', values: 1x10}
    alert_rule_test:
      - eval_time: 6m
        alertname: JobsStuck
        exp_alerts:
          - exp_labels: {severity: warning, printer: till}
            exp_annotations: {summary: A job has waited 6m 0s for till}

  - name: a failure alerts, for a while
    interval: 1m
    input_series:
      - {series: 'receiptd_jobs_total{printer="till",state="failed"}', values: 0x20 1x30}
    alert_rule_test:
      - eval_time: 22m
        alertname: JobsFailed
        exp_alerts:
          - exp_labels: {severity: warning, printer: till, state: failed}
            exp_annotations: {summary: Jobs on till have failed}
      - {eval_time: 40m, alertname: JobsFailed, exp_alerts: []}

  - name: a silent site alerts once, and not for its printers or when the hub is cut off
    interval: 1m
    input_series:
      - {series: receiptd_hub_connected, values: 1x6 0x3}
      - {series: 'receiptd_site_online{site="north"}', values: 0x10}
      - {series: 'receiptd_site_printer_state{site="north",printer="till",state="blocked"}', values: 1x10}
      - {series: 'receiptd_site_printer_reason{site="north",printer="till",reason="paper_out"}', values: 1x10}
      - {series: 'receiptd_site_online{site="south"}', values: 1x10}
      - {series: 'receiptd_site_printer_state{site="south",printer="till",state="blocked"}', values: 1x10}
      - {series: 'receiptd_site_printer_reason{site="south",printer="till",reason="cover_open"}', values: 1x10}
    alert_rule_test:
      - eval_time: 6m
        alertname: SiteOffline
        exp_alerts:
          - exp_labels: {severity: critical, site: north}
            exp_annotations: {summary: Site north is silent}
      - eval_time: 6m
        alertname: SitePrinterStopped
        exp_alerts:
          - exp_labels: {severity: critical, site: south, printer: till, reason: cover_open}
            exp_annotations: {summary: 'Printer till at south has stopped: cover_open'}
      - {eval_time: 9m, alertname: SiteOffline, exp_alerts: []}
