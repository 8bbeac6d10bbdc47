apiVersion: v2
name: tailwatch
description: Streaming anomaly detection for telemetry on Kafka
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.25.0-0'
keywords: [anomaly-detection, kafka, telemetry]
