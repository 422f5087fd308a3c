apiVersion: v2
name: lolipop
description: A cluster of Lolipop silos on Azure Storage
type: application
version: 0.2.0
appVersion: 0.2.0
kubeVersion: ">=1.27.0-0"
keywords:
  - reinforcement-learning
  - contextual-bandits
  - orleans
