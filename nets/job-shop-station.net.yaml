# A station that shares its time equally among the jobs in it. A job's work grows with its size.
#
# It is a template of job-shop.net.yaml. Run alone, it serves the one job that its inbox has below.
name: Station
time_unit: h
parameters: {time: 1}
ports: {inbox: [{id: test, size: 2}], outbox: 0}
places: {working: 0}
transitions:
  begin: {take: inbox, put: working}
  finish:
    take: {working: {name: job}}
    put: outbox
    delay: {mean: time * job.size}
    servers: inf
    speed: 1 / working
measures:
  busy: {mean: working > 0}
