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

  - name: a roll alerts a day and a half before its end, and one that has ended is left to the printer's own alert
    interval: 1m
    input_series:
      - {series: 'receiptd_roll_runs_out_timestamp_seconds{printer="till"}', values: 144000x300}
      - {series: 'receiptd_roll_left_meters{printer="till"}', values: 20x300}
      - {series: 'receiptd_roll_runs_out_timestamp_seconds{printer="bar"}', values: 0x300}
      - {series: 'receiptd_roll_left_meters{printer="bar"}', values: 0x300}
    alert_rule_test:
      - {eval_time: 3h, alertname: RollRunsOutSoon, exp_alerts: []}
      - eval_time: 5h
        alertname: RollRunsOutSoon
        exp_alerts:
          - exp_labels: {severity: warning, printer: till}
            exp_annotations: {summary: The roll of till runs out in 1d 11h 0m 0s}

  - name: a hub alerts for a site's roll, its full disk and its shared name
    interval: 1m
    input_series:
      - {series: 'receiptd_site_roll_runs_out_timestamp_seconds{site="north",printer="till"}', values: 87600x20}
      - {series: 'receiptd_site_roll_left_meters{site="north",printer="till"}', values: 9x20}
      - {series: 'receiptd_site_roll_runs_out_timestamp_seconds{site="south",printer="till"}', values: 400000x20}
      - {series: 'receiptd_site_roll_left_meters{site="south",printer="till"}', values: 50x20}
      - {series: 'receiptd_site_reason{site="north",reason="disk_full"}', values: 1x20}
      - {series: 'receiptd_site_reason{site="south",reason="duplicate_name"}', values: 1x20}
      - {series: 'receiptd_uplink_connected{instance="box"}', values: 0x20}
    alert_rule_test:
      - eval_time: 20m
        alertname: SiteRollRunsOutSoon
        exp_alerts:
          - exp_labels: {severity: warning, site: north, printer: till}
            exp_annotations: {summary: The roll of till at north runs out in 1d 0h 0m 0s}
      - eval_time: 2m
        alertname: SiteCannotStoreJobs
        exp_alerts:
          - exp_labels: {severity: critical, site: north, reason: disk_full}
            exp_annotations: {summary: 'Site north takes no jobs: disk_full'}
      - eval_time: 2m
        alertname: SiteNameShared
        exp_alerts:
          - exp_labels: {severity: critical, site: south, reason: duplicate_name}
            exp_annotations: {summary: 'Two machines are called south, and share its jobs'}
      - {eval_time: 9m, alertname: UplinkDisconnected, exp_alerts: []}
      - eval_time: 11m
        alertname: UplinkDisconnected
        exp_alerts:
          - exp_labels: {severity: warning, instance: box}
            exp_annotations: {summary: 'box cannot reach NATS, or NATS refuses it'}
