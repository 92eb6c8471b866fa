SELECT 'lane', setup, 0, NULL, NULL, lane, number, mark FROM rdfcache_state{model}();
