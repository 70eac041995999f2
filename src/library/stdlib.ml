type 'a ref = { mutable contents : 'a }
