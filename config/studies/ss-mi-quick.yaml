title: Tactile selective sensation against motor imagery, a few people per set
extends: ss-mi
sample: {in_all_arms: 6, per_set: 3}
