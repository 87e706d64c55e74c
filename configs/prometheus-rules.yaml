# Example alerting rules for a Prometheus that scrapes reliad as the job "reliad".
# After a change: promtool test rules prometheus-rules.test.yaml
groups:
  - name: reliad
    rules:
      - alert: ReliadSiteCutOff
        expr: reliad_site_state{state="cut_off"} == 1
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.site }} has no path to a gateway."}

      # A link that flaps has an alert of its own.
      - alert: ReliadLinkDown
        expr: reliad_link_state{state="down"} == 1 unless ignoring (state) reliad_link_flapping == 1
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.link }} is down."}

      - alert: ReliadLinkFlapping
        expr: reliad_link_flapping == 1
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.link }} keeps failing and coming back."}

      # The daemon knows which sites have lost their second path, and which never had one.
      - alert: ReliadRedundancyLost
        expr: reliad_alerts_firing{kind="redundancy_lost"} > 0
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "One more failure would cut off sites that had a second path; see reliad status."}

      # It also leaves out the devices whose silence a cut explains.
      - alert: ReliadDeviceSilent
        expr: reliad_alerts_firing{kind="device_silent"} > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "A device does not answer, and no cut explains it; see reliad status."}

      # No link is down for such a loss, since it could be any of several.
      - alert: ReliadNeighborLost
        expr: reliad_alerts_firing{kind="neighbor_lost"} > 0
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "Two devices no longer hear each other, and no port says why; see reliad status."}

      - alert: ReliadFeedFailing
        expr: reliad_feed_up == 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Feed {{ $labels.feed }} is failing, so its links are not being watched; see reliad status."}

      - alert: ReliadSiteAtRisk
        expr: reliad_site_cut_off_ratio{horizon="long_run"} > 0.01 < 1
        for: 1h
        labels: {severity: info}
        annotations: {summary: "{{ $labels.site }} can expect to be cut off {{ $value | humanizePercentage }} of the time."}

      # A forecast that rests on priors says little about the site.
      - alert: ReliadSiteForecastPoor
        expr: reliad_site_forecast_ratio > 0.01 < 1 unless reliad_site_forecast_mostly_prior == 1
        for: 1h
        labels: {severity: info}
        annotations: {summary: "{{ $labels.site }} is forecast to be cut off {{ $value | humanizePercentage }} of the time; see reliad suggest."}

      - alert: ReliadInTrouble
        expr: reliad_problem == 1
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "reliad has trouble with its {{ $labels.part }}; see reliad status."}

      - alert: ReliadBrokerLost
        expr: reliad_mqtt_connected == 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "reliad cannot reach its MQTT broker, so its alerts are waiting."}

      - alert: ReliadDown
        expr: up{job="reliad"} == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "reliad does not answer, so nothing is known of its network."}
