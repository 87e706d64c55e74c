# promtool test rules prometheus-rules.test.yaml
rule_files: [prometheus-rules.yaml]
evaluation_interval: 1m

tests:
  - name: a fault, beside planned work and a link that flaps
    interval: 1m
    input_series:
      - {series: 'reliad_site_state{site="farm", state="cut_off"}', values: 0 0 1 1 1 0}
      - {series: 'reliad_site_state{site="dam", state="maintenance"}', values: 1x5}
      - {series: 'reliad_link_state{link="west--farm", state="down"}', values: 0 0 1 1 1 0}
      - {series: 'reliad_link_flapping{link="west--farm"}', values: 0x5}
      - {series: 'reliad_link_state{link="ridge--mast", state="down"}', values: 1x5}
      - {series: 'reliad_link_flapping{link="ridge--mast"}', values: 1x5}
      - {series: 'reliad_alerts_firing{kind="redundancy_lost", severity="warning"}', values: 0 0 2 2 2 0}
    alert_rule_test:
      - {eval_time: 1m, alertname: ReliadSiteCutOff}
      - {eval_time: 2m, alertname: ReliadLinkDown}
      - {eval_time: 5m, alertname: ReliadSiteCutOff}
      - {eval_time: 5m, alertname: ReliadRedundancyLost}
      - eval_time: 2m
        alertname: ReliadSiteCutOff
        exp_alerts:
          - exp_labels: {severity: critical, site: farm, state: cut_off}
            exp_annotations: {summary: farm has no path to a gateway.}
      - eval_time: 3m
        alertname: ReliadLinkDown
        exp_alerts:
          - exp_labels: {severity: warning, link: west--farm, state: down}
            exp_annotations: {summary: west--farm is down.}
      - eval_time: 3m
        alertname: ReliadLinkFlapping
        exp_alerts:
          - exp_labels: {severity: warning, link: ridge--mast}
            exp_annotations: {summary: ridge--mast keeps failing and coming back.}
      - eval_time: 3m
        alertname: ReliadRedundancyLost
        exp_alerts:
          - exp_labels: {severity: warning, kind: redundancy_lost}
            exp_annotations: {summary: One more failure would cut off sites that had a second path; see reliad status.}

  - name: only the long run counts as risk
    interval: 1m
    input_series:
      - {series: 'reliad_site_cut_off_ratio{site="farm", horizon="long_run"}', values: 0.02x70}
      - {series: 'reliad_site_cut_off_ratio{site="mill", horizon="long_run"}', values: 0.001x70}
      - {series: 'reliad_site_cut_off_ratio{site="mill", horizon="now"}', values: 0.5x70}
    alert_rule_test:
      - {eval_time: 30m, alertname: ReliadSiteAtRisk}
      - eval_time: 65m
        alertname: ReliadSiteAtRisk
        exp_alerts:
          - exp_labels: {severity: info, site: farm, horizon: long_run}
            exp_annotations: {summary: farm can expect to be cut off 2% of the time.}

  - name: a poor forecast counts once it rests on observation
    interval: 1m
    input_series:
      - {series: 'reliad_site_forecast_ratio{site="farm"}', values: 0.02x70}
      - {series: 'reliad_site_forecast_mostly_prior{site="farm"}', values: 0x70}
      - {series: 'reliad_site_forecast_ratio{site="mast"}', values: 0.02x70}
      - {series: 'reliad_site_forecast_mostly_prior{site="mast"}', values: 1x70}
      - {series: 'reliad_site_forecast_ratio{site="mill"}', values: 0.001x70}
    alert_rule_test:
      - eval_time: 65m
        alertname: ReliadSiteForecastPoor
        exp_alerts:
          - exp_labels: {severity: info, site: farm}
            exp_annotations: {summary: farm is forecast to be cut off 2% of the time; see reliad suggest.}

  - name: the watcher itself
    interval: 1m
    input_series:
      - {series: 'up{job="reliad"}', values: 0x6}
      - {series: 'up{job="other"}', values: 0x6}
      - {series: 'reliad_problem{part="store"}', values: 1x6}
      - {series: 'reliad_problem{part="config"}', values: 0x6}
      - {series: reliad_mqtt_connected, values: 0x6}
      - {series: 'reliad_feed_up{feed="map"}', values: 0x6}
      - {series: 'reliad_feed_up{feed="olsr"}', values: 1x6}
      - {series: 'reliad_alerts_firing{kind="device_silent", severity="warning"}', values: 1x6}
      - {series: 'reliad_alerts_firing{kind="neighbor_lost", severity="warning"}', values: 1x6}
    alert_rule_test:
      - {eval_time: 1m, alertname: ReliadDown}
      - eval_time: 2m
        alertname: ReliadNeighborLost
        exp_alerts:
          - exp_labels: {severity: warning, kind: neighbor_lost}
            exp_annotations: {summary: "Two devices no longer hear each other, and no port says why; see reliad status."}
      - eval_time: 6m
        alertname: ReliadDown
        exp_alerts:
          - exp_labels: {severity: critical, job: reliad}
            exp_annotations: {summary: "reliad does not answer, so nothing is known of its network."}
      - eval_time: 6m
        alertname: ReliadInTrouble
        exp_alerts:
          - exp_labels: {severity: warning, part: store}
            exp_annotations: {summary: reliad has trouble with its store; see reliad status.}
      - eval_time: 6m
        alertname: ReliadFeedFailing
        exp_alerts:
          - exp_labels: {severity: warning, feed: map}
            exp_annotations: {summary: "Feed map is failing, so its links are not being watched; see reliad status."}
      - eval_time: 6m
        alertname: ReliadBrokerLost
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "reliad cannot reach its MQTT broker, so its alerts are waiting."}
      - eval_time: 6m
        alertname: ReliadDeviceSilent
        exp_alerts:
          - exp_labels: {severity: warning, kind: device_silent}
            exp_annotations: {summary: "A device does not answer, and no cut explains it; see reliad status."}
