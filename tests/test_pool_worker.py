import multiprocessing

import gramsample


def test_a_sampler_with_jobs_works_in_the_worker_of_a_pool():
    grammar = gramsample.loads("[a-z]{9}", format="regex")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        drawn = pool.apply(gramsample.Sampler(grammar, seed=1, jobs=2).sample, (20,))
    assert drawn == gramsample.Sampler(grammar, seed=1).sample(20)
