# This recipe has not been run. It needs an image that holds the otcolor binary, and a volume
# that all the pods can mount.
apiVersion: batch/v1
kind: Job
metadata:
  name: grade
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: otcolor
          image: YOUR_IMAGE
          command: [otcolor, -r, /photos/in, --ref, /photos/ref.jpg, -o, /photos/out, --skip-existing, --shard, "$(SHARD)/8"]
          env:
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
            - name: GOMEMLIMIT
              value: 1600MiB
          resources:
            limits: {cpu: "4", memory: 2Gi}
          volumeMounts:
            - {name: photos, mountPath: /photos}
      volumes:
        - name: photos
          persistentVolumeClaim: {claimName: photos}
