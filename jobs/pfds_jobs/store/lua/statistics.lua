-- For /readyz and /metrics: {live workers, counters, buckets, ready, leased, active, webhooks due}.
return {
  redis.call('ZRANGEBYSCORE', P .. 'workers', now, '+inf'),
  redis.call('HGETALL', P .. 'counters'),
  table.concat(BUCKETS, ' '),
  waiting_units(),
  redis.call('ZCARD', P .. 'leases'),
  redis.call('SCARD', P .. 'active'),
  redis.call('ZCARD', P .. 'hooks'),
}
