# Not run here: this project's tests have no cluster.
#
# 4,000 SDCs in four pods, for an hour. Device N is on port 9999 + N of pod (N - 1) mod 4, so sdc-6
# is at fleet-1.fleet:10005. The ports ask for no password; keep them inside the cluster.
apiVersion: v1
kind: Service
metadata:
  name: fleet
spec:
  clusterIP: None
  selector:
    job-name: fleet
---
apiVersion: batch/v1
kind: Job
metadata:
  name: fleet
spec:
  completionMode: Indexed
  completions: 4
  parallelism: 4
  template:
    spec:
      subdomain: fleet
      restartPolicy: Never
      containers:
        - name: solderless
          # Built from the Dockerfile beside this file. Put your registry before the name.
          image: solderless
          env:
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          args:
            - run
            - sdc
            - --count=4000
            - --shard=$(SHARD)/4
            - --attach=tcp:10000
            - --listen=0.0.0.0
            - --quiet
            # Put your own test in place of sleep. The pod ends with its status.
            - --
            - sleep
            - "3600"
          resources:
            requests:
              cpu: "1"
              memory: 1Gi
