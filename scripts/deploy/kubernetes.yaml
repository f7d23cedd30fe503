# First: kubectl create secret generic corc --from-file=token=TOKEN_FILE --from-file=worker-token=WORKER_TOKEN_FILE
apiVersion: v1
kind: Service
metadata:
  name: corc
spec:
  selector: {app: corc-server}
  ports:
    - {name: grpc, port: 7441}
    - {name: metrics, port: 9441}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: corc-server
spec:
  serviceName: corc
  replicas: 1 # Two servers cannot share one state folder.
  selector:
    matchLabels: {app: corc-server}
  template:
    metadata:
      labels: {app: corc-server}
    spec:
      enableServiceLinks: false # Its CORC_SERVICE_* variables are of no use here.
      securityContext: {runAsNonRoot: true, fsGroup: 1000}
      containers:
        - name: server
          image: corc
          imagePullPolicy: IfNotPresent
          command: [corc-server, "--listen=0.0.0.0:7441", --state-dir=/data, "--metrics=0.0.0.0:9441"]
          args: [--token-file=/secret/token, --worker-token-file=/secret/worker-token]
          readinessProbe:
            tcpSocket: {port: 7441} # The kubelet's gRPC probe cannot speak TLS.
          resources:
            requests: {cpu: "1", memory: 4Gi}
          volumeMounts:
            - {name: state, mountPath: /data}
            - {name: secret, mountPath: /secret, readOnly: true}
      volumes:
        - name: secret
          secret: {secretName: corc}
  volumeClaimTemplates:
    - metadata: {name: state}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: corc-worker
spec:
  replicas: 4
  selector:
    matchLabels: {app: corc-worker}
  template:
    metadata:
      labels: {app: corc-worker}
    spec:
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true}
      containers:
        - name: worker
          image: corc
          imagePullPolicy: IfNotPresent
          command: [corc-worker, "--connect=corc:7441", --processes=2, --token-file=/secret/worker-token]
          resources:
            requests: {cpu: "2", memory: 1Gi}
          volumeMounts:
            - {name: secret, mountPath: /secret, readOnly: true}
      volumes:
        - name: secret
          secret: {secretName: corc, items: [{key: worker-token, path: worker-token}]}
---
apiVersion: v1
kind: Service
metadata:
  name: corc-web
spec:
  selector: {app: corc-web}
  ports:
    - {name: http, port: 7442}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: corc-web
spec:
  serviceName: corc-web
  replicas: 1 # Its state directory has the key and the checkpoints of its callbacks.
  selector:
    matchLabels: {app: corc-web}
  template:
    metadata:
      labels: {app: corc-web}
    spec:
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, fsGroup: 1000}
      containers:
        - name: web
          image: corc
          imagePullPolicy: IfNotPresent
          command: [corc-web, "--listen=0.0.0.0:7442", --state-dir=/data, "--connect=corc:7441"]
          args: [--token-file=/secret/token] # Behind an ingress, add --public-url=https://HOST.
          readinessProbe:
            httpGet: {path: /, port: 7442} # Not /health, which fails while there is no worker.
          resources:
            requests: {cpu: "1", memory: 1Gi}
          volumeMounts:
            - {name: state, mountPath: /data}
            - {name: secret, mountPath: /secret, readOnly: true}
      volumes:
        - name: secret
          secret: {secretName: corc, items: [{key: token, path: token}]}
  volumeClaimTemplates:
    - metadata: {name: state}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 5Gi}
